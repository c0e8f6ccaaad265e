//! Choosing columns and dates, and deciding between prices and returns.

use std::ops::Range;

use models::{Data, Fit, Series, Suspect, Treatment};
use rayon::prelude::*;
use scorevol_io::{Frame, Period, SeriesId, Stamp, Topic};

use super::job::{Job, Places};
use super::remarks::{Kind, Remark, tell_all, tell_note};
use super::treatment::{self, series};
use super::{DataArgs, Request, built_in};
use crate::failure::{Failure, Result};
use crate::output::tell;

/// A file whose layout is known.
pub(crate) struct Source<'a> {
    args: &'a DataArgs,
    pub(crate) file: scorevol_io::Source,
    from: Option<Period>,
    to: Option<Period>,
}

/// The series of one fit.
struct Wanted<'a> {
    modelled: &'a [SeriesId],
    for_mean: &'a [SeriesId],
    for_variance: &'a [SeriesId],
    /// Any realised variance, and then any slow variable.
    inputs: &'a [SeriesId],
}

impl<'a> Source<'a> {
    pub(crate) fn open(args: &'a DataArgs) -> Result<Self> {
        let options = args.reading.options();
        let period = |flag: &str, text: &Option<String>| {
            let Some(text) = text else { return Ok(None) };
            let wrong =
                || Failure::Usage(format!("{flag} {text} is not a date such as 2020-01-31"));
            Period::parse(text, &options).map(Some).ok_or_else(wrong)
        };
        let (from, to) = (period("--from", &args.from)?, period("--to", &args.to)?);
        let file = match &args.file {
            Some(path) => scorevol_io::Source::open(path, &options)?,
            None => scorevol_io::Source::from_bytes(
                built_in::NAME,
                models::samples::ECB.into(),
                &options,
            )?,
        };
        if (from.is_some() || to.is_some()) && file.layout().span().is_none() {
            let flag = if from.is_some() { "--from" } else { "--to" };
            return Err(Failure::Usage(format!(
                "{flag} needs dates, and {} has none",
                file.name()
            )));
        }
        Ok(Self { args, file, from, to })
    }

    fn fail(&self, problem: impl std::fmt::Display) -> Failure {
        Failure::Data(format!("{}: {problem}", self.file.name()))
    }

    fn find_all(&self, names: &[impl AsRef<str>]) -> Result<Vec<SeriesId>> {
        let mut all = Vec::new();
        for name in names {
            all.extend(self.file.find(name.as_ref())?);
        }
        Ok(all)
    }

    /// The series to model, and whether they are the file's defaults.
    fn choose(&self, request: &Request, regressors: &[SeriesId]) -> Result<(Vec<SeriesId>, bool)> {
        if !self.args.column.is_empty() {
            return Ok((self.find_all(&self.args.column)?, false));
        }
        let fitted = request.saved.as_ref().map_or(&[][..], Fit::series);
        if let Some(same) = self.find_all(fitted).ok().filter(|same| !same.is_empty()) {
            return Ok((same, false));
        }
        if self.args.file.is_none() && self.file.layout().field().is_none() {
            let count = if request.joint.is_some() { request.built_in } else { 1 };
            return Ok((self.find_all(&built_in::USUAL[..count])?, false));
        }
        let mut defaults = self.file.defaults();
        defaults.retain(|series| !regressors.contains(series));
        if defaults.is_empty() {
            return Err(self.fail("no column is left to model"));
        }
        if let Some(absent) = fitted.iter().find(|name| self.file.find(name).is_err()) {
            let taken = if defaults.len() == 1 {
                format!("\"{}\"", self.file.name_of(defaults[0]))
            } else {
                "the series that it has".into()
            };
            tell(
                "warning",
                format_args!(
                    "{} has no column \"{absent}\", so the saved fit is applied to {taken}. --column chooses",
                    self.file.name()
                ),
            );
        }
        Ok((defaults, true))
    }

    /// The data of each fit. A job that fails does not stop the others.
    pub(crate) fn jobs(&self, request: &Request) -> Result<Vec<Result<Job>>> {
        if let (Some(fit), None) = (&request.saved, &self.args.file) {
            built_in::check_fitted_to(fit)?;
        }
        let for_mean = self.find_all(&request.regressors)?;
        let for_variance = self.find_all(&request.variance_regressors)?;
        let names: Vec<&String> = request.realised.iter().chain(&request.slow).collect();
        let inputs = self.find_all(&names)?;
        if inputs.len() != names.len() {
            return Err(Failure::Usage(
                "--realised and --slow each take one column, and that name has several".into(),
            ));
        }
        let (columns, are_defaults) =
            self.choose(request, &[&for_mean[..], &for_variance, &inputs].concat())?;
        let notes = self.file.notes().iter();
        notes
            .filter(|note| are_defaults || note.topic() != Topic::ColumnsLeftOut)
            .for_each(tell_note);
        if let Some((first, last)) = self.file.layout().span()
            && (self.window(&[last]).start == 1 || self.window(&[first]).end == 0)
        {
            return Err(self.fail("no observation lies between --from and --to"));
        }

        let job = |modelled: &[SeriesId]| {
            let mut remarks = Vec::new();
            let wanted = Wanted {
                modelled,
                for_mean: &for_mean,
                for_variance: &for_variance,
                inputs: &inputs,
            };
            (self.job(&wanted, request, are_defaults, &mut remarks), remarks)
        };
        let size = if request.joint.is_some() { columns.len() } else { 1 };
        let (jobs, remarks): (Vec<_>, Vec<_>) = columns.par_chunks(size).map(job).unzip();
        tell_all(&remarks.into_iter().flatten().collect::<Vec<_>>());
        Ok(jobs)
    }

    /// The rows between `--from` and `--to`.
    fn window(&self, stamps: &[Stamp]) -> Range<usize> {
        let start =
            stamps.partition_point(|stamp| self.from.is_some_and(|from| from.place(stamp).is_lt()));
        start..stamps.partition_point(|stamp| self.to.is_none_or(|to| to.place(stamp).is_le()))
    }

    /// The rows of a frame that its first `count` series are modelled on, and how many lie before `--from`.
    fn rows(&self, frame: &Frame, count: usize, treatment: Treatment) -> Result<(Vec<u32>, usize)> {
        let columns = &frame.columns()[..count];
        let mut window = match &frame.dates()[..] {
            [] => 0..columns[0].values().len(),
            stamps => self.window(stamps),
        };
        if window.is_empty() && (self.from.is_some() || self.to.is_some()) {
            let name = columns[0].name();
            return Err(self
                .fail(format_args!("no observation of \"{name}\" lies between --from and --to")));
        }
        let from = window.start;
        if matches!(treatment, Treatment::Prices | Treatment::Differences) {
            // The first return in the window starts from the last price before it: of each series, or of all.
            let has = |row: usize, column: &scorevol_io::Series| !column.values()[row].is_nan();
            let complete = (0..from).rfind(|&row| columns.iter().all(|column| has(row, column)));
            let own =
                columns.iter().filter_map(|column| (0..from).rfind(|&row| has(row, column))).min();
            window.start = complete.or(own).unwrap_or(from);
        }
        let is_in_file = |&row: &usize| columns.iter().any(|column| column.lines()[row] > 0);
        let rows: Vec<u32> = window.filter(is_in_file).map(|row| row as u32).collect();
        let early = rows.partition_point(|&row| (row as usize) < from);
        Ok((rows, early))
    }

    fn job(
        &self,
        wanted: &Wanted,
        request: &Request,
        are_defaults: bool,
        remarks: &mut Vec<Remark>,
    ) -> Result<Job> {
        let count = wanted.modelled.len();
        let frame = self.file.read(
            &[wanted.modelled, wanted.for_mean, wanted.for_variance, wanted.inputs].concat(),
        )?;
        remarks.extend(frame.notes().iter().map(Remark::from));
        let (treatment, reading) =
            treatment::decide(&frame.columns()[..count], self.args.treatment.given(), request)
                .map_err(|problem| self.fail(problem))?;
        let (rows, early) = self.rows(&frame, count, treatment)?;
        let places = Places {
            file: self.file.name().to_owned(),
            rows,
            stamps: frame.dates().clone(),
            lines: frame
                .columns()
                .iter()
                .map(|column| (column.name().to_owned(), column.lines().clone()))
                .collect(),
        };
        let in_window = |column| series(column, places.rows.iter().map(|&row| row as usize));
        let mut modelled: Vec<Series> = frame.columns().iter().map(in_window).collect();
        let mut regressors = modelled.split_off(count).into_iter();
        remarks.extend(suspicions(&modelled, treatment, &places));

        let mut data = match treatment {
            Treatment::Prices => Data::from_prices(modelled),
            Treatment::Differences => Data::from_differences(modelled),
            _ => Data::new(modelled),
        };
        for series in regressors.by_ref().take(wanted.for_mean.len()) {
            data = data.and_then(|data| data.regressor(series));
        }
        for series in regressors.by_ref().take(wanted.for_variance.len()) {
            data = data.and_then(|data| data.variance_regressor(series));
        }
        for series in regressors.take(request.realised.iter().len()) {
            data = data.and_then(|data| data.realised(series));
        }
        if let Some(slow) = frame.columns().last().filter(|_| request.slow.is_some()) {
            if places.stamps.is_empty() {
                return Err(self.fail("--slow needs dates, and there are none"));
            }
            // Its values may stand on dates that the series does not have.
            let own: Vec<String> = places.stamps.iter().map(Stamp::to_iso).collect();
            let dates: Vec<&String> = places.rows.iter().map(|&row| &own[row as usize]).collect();
            data = data
                .and_then(|data| data.slow_on_own_dates(series(slow, 0..own.len()), &own, &dates));
        }
        let mut data = data.map_err(|error| places.explain(error))?.from_row(early);
        if !places.stamps.is_empty() {
            let places = places.clone();
            data = data.with_labels(move |row| places.moment(row).to_string());
        }

        // The fit reports data that the model cannot take.
        let seen = request.joint.as_ref().and_then(|model| data.seen_by(model).ok());
        let seen = seen.as_ref().unwrap_or(&data);
        let mut heading = self.file.name().to_owned();
        if let (Some(&first), Some(&last), false) =
            (seen.source_rows().first(), seen.source_rows().last(), places.stamps.is_empty())
        {
            heading += &format!(", {} to {}", places.moment(first), places.moment(last));
        }
        if let Some(field) = self.file.layout().field().filter(|_| are_defaults) {
            heading += &format!(", \"{field}\" of the quotes");
        }
        heading += &format!(": {reading}");
        if seen.dropped() > 0 {
            heading +=
                &format!("; {} dates that only some series have were dropped", seen.dropped());
        }
        let mut reading = self.file.habits(wanted.modelled[0]);
        reading.push(built_in::source_entry(self.args.file.is_none()));
        Ok(Job { data, heading, reading, places })
    }
}

/// The library's doubts about the values, each with its line.
fn suspicions(modelled: &[Series], treatment: Treatment, places: &Places) -> Vec<Remark> {
    let stamps = places.rows.iter().filter_map(|&row| places.stamps.get(row as usize));
    let weekends: Vec<bool> = stamps.map(Stamp::is_weekend).collect();
    let found: Vec<_> =
        modelled.par_iter().map(|series| series.suspicions(treatment, &weekends)).collect();
    let mut remarks = Vec::new();
    for (series, found) in modelled.iter().zip(found) {
        for suspicion in found {
            let text = format!("{}: {suspicion}", places.of(series.name(), suspicion.row()));
            // The data cannot be made at all, and their error says the same.
            if suspicion.suspect() == Suspect::NotPositive {
                continue;
            }
            remarks.push(Remark {
                kind: Kind::Values(suspicion.suspect()),
                is_warning: true,
                text,
            });
        }
    }
    remarks
}
