//! Choosing the columns and the dates of each fit.

use std::ops::Range;
use std::path::PathBuf;

use models::{Error, Fit, Model, Result, Series, Treatment};
use rayon::prelude::*;
use scorevol_io::{Frame, Period, SeriesId, Source, Stamp, Topic};

use super::reading::{Reading, from_reader};
use super::remarks::{Remark, condensed};
use super::{built_in, treatment};
use crate::data::{
    Calendar, ColumnNames, Columns, Dataset, FileLines, Rows, SlowVariable, doubts, series,
};

/// Which part of which file is modelled.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The file, or `-` for standard input. The default is the built-in euro rates.
    pub file: Option<PathBuf>,
    /// The columns or tickers. The default is every series.
    pub columns: Vec<String>,
    /// Whether the values are prices, levels to difference or returns. The default is a guess.
    pub treatment: Option<Treatment>,
    /// The day, time, month or year of the first observation.
    pub from: Option<String>,
    /// That of the last observation.
    pub to: Option<String>,
    /// How the file is written.
    pub reading: Reading,
}

/// What the datasets are for. By default, each series is read alone, as for a model of returns.
#[derive(Clone, Default)]
pub struct Needs<'a> {
    model: Option<&'a Model>,
    /// A fit that is to be applied. Its series and its treatment go before any guess.
    saved: Option<&'a Fit>,
    beside: ColumnNames,
}

impl<'a> Needs<'a> {
    /// For estimating a model, with these columns beside its series.
    pub fn of_model(model: &'a Model, beside: ColumnNames) -> Self {
        Self { model: Some(model), saved: None, beside }
    }

    /// For applying a saved fit.
    pub fn of_fit(fit: &'a Fit) -> Self {
        Self { model: Some(fit.model()), saved: Some(fit), beside: ColumnNames::of(fit) }
    }

    fn multivariate_model(&self) -> Option<&'a Model> {
        self.model.filter(|model| model.takes_several())
    }
}

/// The data of one fit from a file.
#[derive(Clone)]
pub struct FileDataset {
    /// The data.
    pub dataset: Dataset,
    /// A line that says which data these are, and how they were read.
    pub heading: String,
}

/// A file whose layout is known.
pub struct OpenFile {
    selection: Selection,
    source: Source,
    from: Option<Period>,
    to: Option<Period>,
}

/// The file's series for the columns that every fit takes beside its own.
struct Beside {
    regressors: Vec<SeriesId>,
    variance_regressors: Vec<SeriesId>,
    realised: Option<SeriesId>,
    slow: Option<SeriesId>,
}

impl Beside {
    fn in_order(&self) -> impl Iterator<Item = SeriesId> {
        let regressors = self.regressors.iter().chain(&self.variance_regressors);
        regressors.chain(&self.realised).chain(&self.slow).copied()
    }
}

/// The series to model.
struct Chosen {
    series: Vec<SeriesId>,
    /// Whether they are the file's default series, which nobody named.
    are_defaults: bool,
}

/// The rows of a table that a fit uses.
struct Span {
    rows: Vec<u32>,
    /// How many of them lie before `from`, and only give the prices from which the first returns start.
    presample: usize,
}

impl Selection {
    /// Opens the file, and works out its layout.
    pub fn open(self) -> Result<OpenFile> {
        let options = self.reading.options();
        let period = |option: &str, text: &Option<String>| {
            let Some(text) = text else { return Ok(None) };
            let wrong =
                || Error::Usage(format!("`{option}=` {text} is not a date such as 2020-01-31"));
            Period::parse(text, &options).map(Some).ok_or_else(wrong)
        };
        let from = period("from", &self.from)?;
        let to = period("to", &self.to)?;
        let source = match &self.file {
            Some(path) => Source::open(path, &options),
            None => Source::from_bytes(built_in::NAME, models::samples::ECB.into(), &options),
        };
        let source = source.map_err(from_reader)?;
        if (from.is_some() || to.is_some()) && source.layout().span().is_none() {
            let option = if from.is_some() { "from" } else { "to" };
            let file = source.name();
            return Err(Error::Usage(format!("`{option}=` needs dates, and {file} has none")));
        }
        Ok(OpenFile { selection: self, source, from, to })
    }
}

impl OpenFile {
    /// The reader's view of the file.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The data of each fit: of each column, or of all columns together for a multivariate model.
    ///
    /// A column that cannot be used does not stop the others. `remarks` is filled even if this fails.
    pub fn datasets(
        &self,
        needs: &Needs,
        remarks: &mut Vec<Remark>,
    ) -> Result<Vec<Result<FileDataset>>> {
        if let (Some(fit), None) = (needs.saved, &self.selection.file) {
            built_in::check_fitted_to(fit)?;
        }
        let beside = Beside {
            regressors: self.find_all(&needs.beside.regressors)?,
            variance_regressors: self.find_all(&needs.beside.variance_regressors)?,
            realised: self.find_one("realised", needs.beside.realised.as_deref())?,
            slow: self.find_one("slow", needs.beside.slow.as_deref())?,
        };
        let chosen = self.choose(needs, &beside, remarks)?;
        remarks.extend(Remark::of_notes(self.source.notes(), !chosen.are_defaults));
        if let Some((first, last)) = self.source.layout().span()
            && (self.is_before_from(&last) || !self.is_up_to_end(&first))
        {
            return Err(self.error("no observation lies between `from=` and `to=`"));
        }

        let read = |modelled: &[SeriesId]| {
            let mut remarks = Vec::new();
            let dataset = self.dataset(modelled, &beside, needs, chosen.are_defaults, &mut remarks);
            (dataset, remarks)
        };
        let series_per_fit = needs.multivariate_model().map_or(1, |_| chosen.series.len());
        let (datasets, of_columns): (Vec<_>, Vec<Vec<Remark>>) =
            chosen.series.par_chunks(series_per_fit).map(read).unzip();
        remarks.extend(condensed(&of_columns.concat()));
        Ok(datasets)
    }

    fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::Data(format!("{}: {problem}", self.source.name()))
    }

    fn find_all(&self, names: &[impl AsRef<str>]) -> Result<Vec<SeriesId>> {
        let mut all = Vec::new();
        for name in names {
            all.extend(self.source.find(name.as_ref()).map_err(from_reader)?);
        }
        Ok(all)
    }

    fn find_one(&self, option: &str, name: Option<&str>) -> Result<Option<SeriesId>> {
        let Some(name) = name else { return Ok(None) };
        match self.find_all(&[name])?[..] {
            [series] => Ok(Some(series)),
            _ => Err(Error::Usage(format!(
                "`{option}=` takes one column, and that name has several"
            ))),
        }
    }

    /// The columns that the user names, or else those of a saved fit, or else the file's defaults.
    fn choose(&self, needs: &Needs, beside: &Beside, remarks: &mut Vec<Remark>) -> Result<Chosen> {
        let named = |series| Chosen { series, are_defaults: false };
        if !self.selection.columns.is_empty() {
            return self.find_all(&self.selection.columns).map(named);
        }
        let fitted = needs.saved.map_or(&[][..], Fit::series);
        if let Some(same) = self.find_all(fitted).ok().filter(|same| !same.is_empty()) {
            return Ok(named(same));
        }
        if self.selection.file.is_none() && self.source.layout().field().is_none() {
            return self.find_all(built_in::usual_columns(needs.model)).map(named);
        }
        let mut series = self.source.defaults();
        series.retain(|&one| !beside.in_order().any(|other| other == one));
        if series.is_empty() {
            return Err(self.error("no column is left to model"));
        }
        if let Some(absent) = fitted.iter().find(|name| self.source.find(name).is_err()) {
            let taken = match series[..] {
                [only] => format!("\"{}\"", self.source.name_of(only)),
                _ => "the series that it has".into(),
            };
            let text = format!(
                "{} has no column \"{absent}\", so the saved fit is applied to {taken}. `column=` chooses",
                self.source.name()
            );
            remarks.push(Remark::warning(Topic::Names, text));
        }
        Ok(Chosen { series, are_defaults: true })
    }

    fn is_before_from(&self, stamp: &Stamp) -> bool {
        self.from.is_some_and(|from| from.place(stamp).is_lt())
    }

    fn is_up_to_end(&self, stamp: &Stamp) -> bool {
        self.to.is_none_or(|to| to.place(stamp).is_le())
    }

    /// The rows between `from` and `to`.
    fn window(&self, stamps: &[Stamp]) -> Range<usize> {
        let start = stamps.partition_point(|stamp| self.is_before_from(stamp));
        start..stamps.partition_point(|stamp| self.is_up_to_end(stamp))
    }

    /// The rows of a table on which its first `count` series are modelled.
    fn span(&self, frame: &Frame, count: usize, treatment: Treatment) -> Result<Span> {
        let columns = &frame.columns()[..count];
        let mut window = match &frame.dates()[..] {
            [] => 0..columns[0].values().len(),
            stamps => self.window(stamps),
        };
        if window.is_empty() && (self.from.is_some() || self.to.is_some()) {
            let name = columns[0].name();
            let problem = format!("no observation of \"{name}\" lies between `from=` and `to=`");
            return Err(self.error(problem));
        }
        let from = window.start;
        if matches!(treatment, Treatment::Prices | Treatment::Differences) {
            // The first return starts from the last earlier row on which every series has a price. If there
            // is no such row, each series starts from its own last price.
            let has = |row: usize, column: &scorevol_io::Series| !column.values()[row].is_nan();
            let complete = (0..from).rfind(|&row| columns.iter().all(|column| has(row, column)));
            let own =
                columns.iter().filter_map(|column| (0..from).rfind(|&row| has(row, column))).min();
            window.start = complete.or(own).unwrap_or(from);
        }
        let is_in_file = |&row: &usize| columns.iter().any(|column| column.lines()[row] > 0);
        let rows: Vec<u32> = window.filter(is_in_file).map(|row| row as u32).collect();
        let presample = rows.partition_point(|&row| (row as usize) < from);
        Ok(Span { rows, presample })
    }

    fn dataset(
        &self,
        modelled: &[SeriesId],
        beside: &Beside,
        needs: &Needs,
        are_defaults: bool,
        remarks: &mut Vec<Remark>,
    ) -> Result<FileDataset> {
        let count = modelled.len();
        let wanted: Vec<SeriesId> = modelled.iter().copied().chain(beside.in_order()).collect();
        let frame = self.source.read(&wanted).map_err(from_reader)?;
        remarks.extend(frame.notes().iter().map(Remark::from));
        let (treatment, treatment_in_words) = treatment::decide(
            &frame.columns()[..count],
            self.selection.treatment,
            needs.saved.map(Fit::treatment),
            needs.model.is_some_and(Model::is_level),
        )
        .map_err(|problem| self.error(problem))?;
        let span = self.span(&frame, count, treatment)?;

        let mut unread = frame.columns().iter();
        let mut next = |count: usize| -> Vec<Series> {
            let in_span = |column: &scorevol_io::Series| {
                series(column.name(), span.rows.iter().map(|&row| column.values()[row as usize]))
            };
            unread.by_ref().take(count).map(in_span).collect()
        };
        let mut columns = Columns::new(next(count), treatment);
        columns.regressors = next(beside.regressors.len());
        columns.variance_regressors = next(beside.variance_regressors.len());
        columns.realised = next(usize::from(beside.realised.is_some())).pop();
        // The slow variable keeps all its rows, since its values may stand on dates that the series lack.
        columns.slow = unread.next().map(|column| SlowVariable {
            series: series(column.name(), column.values().iter().copied()),
            calendar: Calendar::of_file(&frame),
        });
        columns.presample_rows = span.presample;

        let rows = Rows::of_file(&frame, FileLines::new(self.source.name(), &frame, span.rows));
        let found: Vec<_> =
            columns.modelled.par_iter().flat_map_iter(doubts(treatment, &rows)).collect();
        remarks.extend(found.into_iter().map(Remark::from));
        let mut reading = self.source.habits(modelled[0]);
        reading.push(built_in::source_entry(self.selection.file.is_none()));
        let dataset = Dataset::of_file(columns, rows, reading)?;
        let heading = self.heading(&dataset, needs, are_defaults, treatment_in_words);
        Ok(FileDataset { dataset, heading })
    }

    fn heading(
        &self,
        dataset: &Dataset,
        needs: &Needs,
        are_defaults: bool,
        treatment_in_words: &str,
    ) -> String {
        // If the model cannot take these data, its fit says so.
        let seen = needs.multivariate_model().and_then(|model| dataset.data().seen_by(model).ok());
        let seen = seen.as_ref().unwrap_or(dataset.data());
        let rows = dataset.rows();
        let mut heading = self.source.name().to_owned();
        if let Some((&first, &last)) = seen.source_rows().first().zip(seen.source_rows().last())
            && rows.has_dates()
        {
            heading += &format!(", {} to {}", rows.position(first), rows.position(last));
        }
        if let Some(field) = self.source.layout().field().filter(|_| are_defaults) {
            heading += &format!(", \"{field}\" of the quotes");
        }
        heading += &format!(": {treatment_in_words}");
        if seen.dropped() > 0 {
            heading +=
                &format!("; {} dates that only some series have were dropped", seen.dropped());
        }
        heading
    }
}
