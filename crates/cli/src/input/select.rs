//! Choosing columns and dates, and deciding between prices and returns.

use std::sync::Arc;

use models::{Data, Series};
use rayon::prelude::*;

use super::date::{self, Stamp};
use super::file::{in_file, read_bytes};
use super::grid::Grid;
use super::job::{Job, Places};
use super::sheet::{Column, Sheet};
use super::workbook;
use crate::args::DataArgs;
use crate::failure::{Failure, Result};
use crate::output::note;

/// What a model needs from the data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub(crate) is_joint: bool,
    pub(crate) is_level: bool,
    /// The columns to prefer if none is named.
    pub(crate) series: Vec<String>,
    /// How many of the built-in rates a joint model takes.
    pub(crate) built_in: usize,
    pub(crate) regressors: Vec<String>,
    pub(crate) variance_regressors: Vec<String>,
}

/// A file that has been read.
pub(crate) struct Source<'a> {
    args: &'a DataArgs,
    name: String,
    sheet: Sheet,
}

impl<'a> Source<'a> {
    pub(crate) fn open(args: &'a DataArgs) -> Result<Self> {
        let (name, bytes) = match &args.file {
            None => (
                "built-in euro rates (European Central Bank)".to_owned(),
                Ok(models::samples::ECB.into()),
            ),
            Some(path) if path.as_os_str() == "-" => {
                ("standard input".to_owned(), read_bytes(path))
            }
            Some(path) => (path.display().to_string(), read_bytes(path)),
        };
        let bytes = bytes.map_err(|problem| in_file(&name, &problem))?;
        Self::from_bytes(args, name, bytes)
    }

    fn from_bytes(args: &'a DataArgs, name: String, bytes: Vec<u8>) -> Result<Self> {
        let (grid, name) = if workbook::is_workbook(&bytes) {
            let (grid, sheet) = workbook::read(&bytes, args.sheet.as_deref())
                .map_err(|problem| in_file(&name, &problem))?;
            (grid, format!("{name} [{sheet}]"))
        } else if args.sheet.is_some() {
            return Err(Failure::Usage(format!("--sheet is for workbooks, and {name} is text")));
        } else {
            (Grid::parse(&bytes).map_err(|problem| in_file(&name, &problem))?, name)
        };
        drop(bytes);
        let sheet = Sheet::new(&grid, args.date_format.as_deref())
            .map_err(|problem| in_file(&name, &problem))?;
        sheet.notes.iter().for_each(|text| note(format_args!("{name}: {text}")));
        Ok(Self { args, name, sheet })
    }

    fn find(&self, name: &str) -> Result<&Column> {
        let columns = &self.sheet.columns;
        let is_like = |label: &String| label.to_lowercase() == name.trim().to_lowercase();
        let only = |is_match: &dyn Fn(&Column) -> bool| {
            let mut matches = columns.iter().filter(|column| is_match(column));
            matches.next().filter(|_| matches.next().is_none())
        };
        let found =
            only(&|column| column.name == name).or_else(|| only(&|column| is_like(&column.name)));
        found.or_else(|| only(&|column| column.labels.iter().any(is_like))).ok_or_else(|| {
            let mut known: Vec<&str> =
                columns.iter().map(|column| column.name.as_str()).take(61).collect();
            known.iter_mut().skip(60).for_each(|name| *name = "...");
            Failure::Usage(format!(
                "{} has no column of numbers named \"{name}\". It has: {}",
                self.name,
                known.join(", ")
            ))
        })
    }

    /// The data of each fit. A job that fails does not stop the others.
    pub(crate) fn jobs(&self, request: &Request) -> Result<Vec<Result<Job>>> {
        let all =
            |names: &[String]| names.iter().map(|name| self.find(name)).collect::<Result<Vec<_>>>();
        let regressors = [all(&request.regressors)?, all(&request.variance_regressors)?];
        let is_regressor =
            |column: &Column| regressors.iter().flatten().any(|other| std::ptr::eq(*other, column));
        let built_in = ["USD", "JPY", "GBP"].map(String::from);
        let columns = match all(&request.series) {
            _ if !self.args.column.is_empty() => all(&self.args.column)?,
            Ok(preferred) if !preferred.is_empty() => preferred,
            _ if self.args.file.is_none() => {
                all(&built_in[..if request.is_joint { request.built_in } else { 1 }])?
            }
            _ => self
                .sheet
                .columns
                .iter()
                .filter(|column| column.is_default && !is_regressor(column))
                .collect(),
        };
        if columns.is_empty() {
            return Err(in_file(&self.name, "no column is left to model"));
        }
        let stamps: Arc<[Stamp]> = self.sheet.stamps.as_slice().into();
        let has_times = stamps.windows(2).any(|pair| pair[0].local.date() == pair[1].local.date());
        let window = self.window()?;
        let job = |columns: &[&Column]| {
            self.job(
                columns,
                &regressors,
                request.is_level,
                window.clone(),
                (stamps.clone(), has_times),
            )
        };
        Ok(columns.par_chunks(if request.is_joint { columns.len() } else { 1 }).map(job).collect())
    }

    /// The rows between `--from` and `--to`.
    fn window(&self) -> Result<std::ops::Range<usize>> {
        let stamps = &self.sheet.stamps;
        let count_before = |text: &String, flag: &str, is_inclusive: bool| {
            let custom =
                self.args.date_format.as_ref().and_then(|format| date::parse_format(format, text));
            let limit = custom
                .or(date::parse_plain(text))
                .ok_or(Failure::Usage(format!("{flag} {text} is not a date such as 2020-01-31")))?;
            if stamps.is_empty() {
                return Err(Failure::Usage(format!(
                    "{flag} needs dates, and {} has none",
                    self.name
                )));
            }
            let order = |stamp: &Stamp| {
                if text.contains(':') {
                    stamp.local.cmp(&limit.local)
                } else {
                    stamp.local.date().cmp(&limit.local.date())
                }
            };
            Ok(stamps.partition_point(|stamp| {
                order(stamp).is_lt() || (is_inclusive && order(stamp).is_eq())
            }))
        };
        let start =
            self.args.from.as_ref().map_or(Ok(0), |text| count_before(text, "--from", false))?;
        let end = self.args.to.as_ref().map_or(Ok(self.sheet.columns[0].lines.len()), |text| {
            count_before(text, "--to", true)
        })?;
        if start >= end {
            Err(in_file(&self.name, "no observation lies between --from and --to"))
        } else {
            Ok(start..end)
        }
    }

    fn job(
        &self,
        columns: &[&Column],
        [for_mean, for_variance]: &[Vec<&Column>; 2],
        is_level: bool,
        mut window: std::ops::Range<usize>,
        (stamps, has_times): (Arc<[Stamp]>, bool),
    ) -> Result<Job> {
        let values =
            columns.iter().map(|column| self.values(column)).collect::<Result<Vec<_>>>()?;
        let (are_prices, reading) = self.decide(columns, &values, is_level)?;
        if are_prices {
            // The first return in the window starts from the last price before it.
            window.start = (0..window.start)
                .rfind(|&row| values.iter().all(|x| !x[row].is_nan()))
                .unwrap_or(window.start);
        }
        let rows = window
            .filter(|&row| columns.iter().any(|column| column.lines[row] > 0))
            .map(|row| row as u32)
            .collect();
        let used = columns.iter().chain(for_mean).chain(for_variance);
        let lines = used.map(|column| (column.name.clone(), column.lines.clone())).collect();
        let places = Places { file: self.name.clone(), rows, stamps, has_times, lines };
        let series = |column: &&Column| {
            let values = self.values(column)?;
            Ok(Series::with_missing(
                &column.name,
                places.rows.iter().map(|&row| Some(values[row as usize]).filter(|x| !x.is_nan())),
            ))
        };
        let modelled = columns.iter().map(series).collect::<Result<Vec<_>>>()?;
        let mut data = if are_prices { Data::from_prices(modelled) } else { Data::new(modelled) };
        for column in for_mean {
            data = series(column).map(|series| data.and_then(|data| data.regressor(series)))?;
        }
        for column in for_variance {
            data = series(column)
                .map(|series| data.and_then(|data| data.variance_regressor(series)))?;
        }
        let mut data = data.map_err(|error| places.explain(error))?;
        if !places.stamps.is_empty() {
            let places = places.clone();
            data = data.with_labels(move |row| places.label(row));
        }

        let mut heading = self.name.clone();
        if let (Some(&first), Some(&last), false) =
            (data.source_rows().first(), data.source_rows().last(), places.stamps.is_empty())
        {
            heading += &format!(", {} to {}", places.label(first), places.label(last));
        }
        if let Some(field) = self.sheet.field.as_ref().filter(|_| self.args.column.is_empty()) {
            heading += &format!(", \"{field}\" of the quotes");
        }
        heading += &format!(": {reading}");
        if data.dropped() > 0 {
            heading +=
                &format!("; {} dates that only some series have were dropped", data.dropped());
        }
        Ok(Job { data, heading, places })
    }

    fn values<'c>(&self, column: &'c Column) -> Result<&'c [f64]> {
        column.values.as_deref().map_err(|problem| in_file(&self.name, problem))
    }

    /// Whether the columns are prices, and how to say so.
    fn decide(
        &self,
        columns: &[&Column],
        values: &[&[f64]],
        is_level: bool,
    ) -> Result<(bool, &'static str)> {
        let first = look_like_prices(values[0]);
        match (self.args.prices, self.args.returns || is_level) {
            (true, _) => Ok((true, "prices, as 100 x log differences")),
            (_, true) => Ok((false, "modelled as given")),
            _ => match values.iter().position(|values| look_like_prices(values) != first) {
                None if first => Ok((true, "taken to be prices, as 100 x log differences")),
                None => Ok((false, "taken to be returns, and modelled as given")),
                Some(other) => {
                    let (prices, returns) = if first { (0, other) } else { (other, 0) };
                    let (prices, returns) = (&columns[prices].name, &columns[returns].name);
                    let problem = format!(
                        "\"{prices}\" looks like prices and \"{returns}\" like returns. \
                         Pass --prices or --returns"
                    );
                    Err(in_file(&self.name, &problem))
                }
            },
        }
    }
}

/// Prices are positive. A few that are not, in a series that moves in small steps, are mistakes.
fn look_like_prices(values: &[f64]) -> bool {
    let present = || values.iter().filter(|x| !x.is_nan());
    let (count, positive) = (present().count(), present().filter(|&&x| x > 0.0).count());
    let small_steps =
        present().zip(present().skip(1)).filter(|(a, b)| (*b - *a).abs() < 0.1 * a.abs()).count();
    positive == count || (10 * positive >= 9 * count && 4 * small_steps > 3 * count)
}
