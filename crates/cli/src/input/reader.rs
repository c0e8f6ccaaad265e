//! The cells of a grid's body as dates, numbers and tickers.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;

use super::date::{self, Stamp};
use super::grid::Grid;
use super::layout::{Content, Layout, spread};
use super::number::{self, Decimal};
use super::sheet::Column;

pub(super) struct Reader<'a> {
    pub(super) grid: &'a Grid,
    pub(super) layout: Layout,
}

impl Reader<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.layout.body.iter().map(move |&row| self.grid.cell(row, column))
    }

    fn name(&self, column: usize) -> String {
        self.layout.labels[column]
            .first()
            .cloned()
            .unwrap_or_else(|| format!("column{}", column + 1))
    }

    fn complaint(&self, index: usize, column: usize, problem: &str) -> String {
        let row = self.layout.body[index];
        let cell: String = self.grid.cell(row, column).chars().take(40).collect();
        format!(
            "line {}, column \"{}\": \"{cell}\" {problem}",
            self.grid.line(row),
            self.name(column)
        )
    }

    pub(super) fn stamps(&self, format: Option<&str>) -> Result<Vec<Stamp>, String> {
        let Some(column) = self.layout.dates else {
            return format.map_or(Ok(Vec::new()), |format| {
                Err(format!("no column holds dates in the format {format}"))
            });
        };
        let stamps = match format {
            Some(format) => {
                self.cells(column).map(|cell| date::parse_format(format, cell)).collect()
            }
            None if self.layout.are_counts => self.cells(column).map(date::parse_count).collect(),
            None => date::parse_column(self.cells(column))?,
        };
        let times = self.layout.contents.iter().position(|&content| content == Content::Time);
        let stamp = |(index, stamp): (usize, Option<Stamp>)| {
            let mut stamp = stamp.ok_or_else(|| {
                self.complaint(
                    index,
                    column,
                    "is not a date like the others. --date-format gives another format",
                )
            })?;
            if let Some(times) = times {
                let time = date::parse_time(self.grid.cell(self.layout.body[index], times));
                stamp.local = stamp.local.date().to_datetime(
                    time.ok_or_else(|| self.complaint(index, times, "is not a time"))?.0,
                );
            }
            Ok(stamp)
        };
        stamps.into_iter().enumerate().map(stamp).collect()
    }

    pub(super) fn columns(&self, notes: &mut Vec<String>) -> Vec<Column> {
        let body = &self.layout.body;
        let sample = |column: usize| {
            spread(0..body.len()).map(move |index| self.grid.cell(body[index], column))
        };
        let of_file = LazyLock::new(|| number::decimal(self.layout.numbers().flat_map(sample)));
        let lines: Arc<[u32]> = body.iter().map(|&row| self.grid.line(row)).collect();
        let read = |&column: &usize| {
            let has_comma = sample(column).any(|cell| cell.contains(','));
            let (guess, reading) = match has_comma && self.grid.separator != b',' {
                true => (Decimal::Comma, "a decimal comma"),
                false => (Decimal::Point, "a thousands separator"),
            };
            let known = number::decimal(sample(column))
                .or_else(|| number::decimal(self.cells(column).take(100_000)))
                .or_else(|| *of_file);
            let guessed = (known.is_none() && has_comma).then_some(reading);
            (self.values(column, known.unwrap_or(guess)), guessed)
        };
        let numbers: Vec<usize> = self.layout.numbers().collect();
        let parsed: Vec<_> = numbers.par_iter().map(read).collect();
        let mut columns: Vec<Column> = Vec::new();
        for (column, (values, guessed)) in numbers.into_iter().zip(parsed) {
            let (mut name, labels) = (self.name(column), self.layout.labels[column].clone());
            notes.extend(
                guessed.map(|how| format!("the comma in column \"{name}\" is read as {how}")),
            );
            if labels.len() < 2 && columns.iter().any(|other| other.name == name) {
                name = format!("{name} (column {})", column + 1);
            }
            let is_calendar = ["year", "quarter", "month", "day"]
                .iter()
                .any(|unit| unit.eq_ignore_ascii_case(&name));
            let is_default =
                !is_calendar && !values.as_ref().is_ok_and(|values| counts_rows(values));
            columns.push(Column { name, labels, values, lines: lines.clone(), is_default });
        }
        if columns.iter().all(|column| !column.is_default) {
            columns.iter_mut().for_each(|column| column.is_default = true);
        }
        columns
    }

    fn values(&self, column: usize, decimal: Decimal) -> Result<Vec<f64>, String> {
        let value = |(index, cell): (usize, &str)| match number::parse(cell, decimal) {
            Some(value) => Ok(value),
            None if number::is_missing(cell) => Ok(f64::NAN),
            None if cell.parse::<f64>().is_ok() && decimal == Decimal::Point => {
                Err(self.complaint(index, column, "is not a finite number"))
            }
            None => Err(self.complaint(index, column, "is not a number like the others")),
        };
        let values: Vec<f64> =
            self.cells(column).enumerate().map(value).collect::<Result<_, _>>()?;
        // One "1,234" among values near 1 has the wrong decimal mark.
        for index in (0..values.len()).filter(|&index| values[index].abs() >= 1000.0) {
            let neighbours = values[index.saturating_sub(3)..values.len().min(index + 4)].iter();
            let is_alone = neighbours.filter(|x| x.abs() > 0.01 * values[index].abs()).count() == 1
                && values.len() > 1;
            let cell = || self.grid.cell(self.layout.body[index], column);
            if is_alone && number::is_read_as_thousands(cell(), decimal) {
                return Err(self.complaint(
                    index,
                    column,
                    "has a different decimal mark from the others",
                ));
            }
        }
        Ok(values)
    }

    /// The rows of each ticker, if the file is in long format: dates repeat, under different names.
    pub(super) fn tickers(&self, stamps: &[Stamp]) -> Option<Vec<(&str, Vec<usize>)>> {
        let contents = &self.layout.contents;
        let mut candidates =
            (0..contents.len()).filter(|&column| contents[column] == Content::Text).peekable();
        candidates.peek()?;
        let distinct =
            stamps.iter().map(Stamp::instant).collect::<std::collections::HashSet<_>>().len();
        let groups = |column: usize| {
            let mut groups: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
            self.cells(column)
                .enumerate()
                .for_each(|(index, cell)| groups.entry(cell).or_default().push(index));
            let mut groups: Vec<_> = groups.into_iter().collect();
            groups.sort_by_key(|group| group.1[0]);
            groups
        };
        let is_named = |column: usize| {
            ["ticker", "symbol"].iter().any(|name| name.eq_ignore_ascii_case(&self.name(column)))
        };
        let mut groupings =
            candidates.map(|column| (column, groups(column))).filter(|(column, groups)| {
                let repeats =
                    10 * distinct < 9 * stamps.len() || (is_named(*column) && !stamps.is_empty());
                repeats
                    && groups.len() > 1
                    && groups.iter().all(|group| group.1.len() <= distinct + distinct / 10)
            });
        groupings.next().map(|grouping| grouping.1)
    }
}

fn counts_rows(values: &[f64]) -> bool {
    let step = |step: f64| values.windows(2).all(|pair| pair[1] - pair[0] == step);
    values.len() > 2 && values[0].fract() == 0.0 && (step(1.0) || step(-1.0))
}
