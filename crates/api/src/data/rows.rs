//! The way back from a row of a series to the date, the label or the line that its user knows.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use models::Error;
use scorevol_io::{Frame, Stamp};

use super::calendar::Calendar;

/// Gives the user's label of a row that has no date. It is called only when a message names the row.
pub type Labeller = Arc<dyn Fn(usize) -> String + Send + Sync + RefUnwindSafe>;

/// Where a row stands in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// Its date.
    Date(Stamp),
    /// Its number from 1, in data without dates.
    Number(usize),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Date(stamp) => stamp.fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

impl Position {
    /// As it prints, and with the offset from UTC of a time that has one.
    pub(crate) fn in_full(&self) -> String {
        match self {
            Self::Date(stamp) if stamp.has_time() => stamp.to_iso(),
            _ => self.to_string(),
        }
    }
}

/// Where in a file the values of some columns stand.
pub(crate) struct FileLines {
    file: String,
    /// For each row of the series, its row in the table that was read.
    selected: Vec<u32>,
    /// Each column's name, and the line of each row of that table. It is 0 where the file has no such row.
    columns: Vec<(String, Arc<[u32]>)>,
}

impl FileLines {
    pub(crate) fn new(file: &str, frame: &Frame, selected: Vec<u32>) -> Self {
        let lines = |column: &scorevol_io::Series| (column.name().into(), column.lines().clone());
        Self { file: file.into(), selected, columns: frame.columns().iter().map(lines).collect() }
    }

    /// Every row of the table.
    pub(crate) fn whole(file: &str, frame: &Frame) -> Self {
        let count = frame.columns().first().map_or(0, |column| column.values().len());
        Self::new(file, frame, (0..count as u32).collect())
    }
}

/// What the rows of some series are called. By default they are numbered. Clones are cheap.
#[derive(Clone, Default)]
pub struct Rows {
    calendar: Option<Calendar>,
    labeller: Option<Labeller>,
    file: Option<Arc<FileLines>>,
}

impl Rows {
    /// Rows with dates.
    pub fn dated(calendar: Calendar) -> Self {
        Self { calendar: Some(calendar), ..Self::default() }
    }

    /// Rows whose labels are not dates. Messages use the labels, and saved fits the rows' numbers.
    pub fn labelled(labeller: Labeller) -> Self {
        Self { labeller: Some(labeller), ..Self::default() }
    }

    pub(crate) fn of_file(frame: &Frame, lines: FileLines) -> Self {
        Self { calendar: Calendar::of_file(frame), labeller: None, file: Some(lines.into()) }
    }

    /// Whether the rows have dates.
    pub fn has_dates(&self) -> bool {
        self.calendar.is_some()
    }

    /// Whether a row has a better name than its number.
    pub(super) fn has_names(&self) -> bool {
        self.has_dates() || self.labeller.is_some()
    }

    /// The number of rows, if they have dates.
    pub(super) fn dated_count(&self) -> Option<usize> {
        let all = self.calendar.as_ref()?.len();
        Some(self.file.as_ref().map_or(all, |file| file.selected.len()))
    }

    fn row_in_table(&self, row: usize) -> usize {
        self.file.as_ref().map_or(row, |file| file.selected[row] as usize)
    }

    /// The date of each row. There is none if the rows have no dates.
    pub(super) fn stamps(&self) -> impl Iterator<Item = Stamp> {
        let count = self.dated_count().unwrap_or(0);
        (0..count).filter_map(|row| Some(self.calendar.as_ref()?.stamp(self.row_in_table(row))))
    }

    /// Whether each row is a Saturday or a Sunday. It is empty if the calendar has no such day.
    pub(super) fn weekends(&self) -> Vec<bool> {
        if !self.calendar.as_ref().is_some_and(Calendar::has_weekends) {
            return Vec::new();
        }
        self.stamps().map(|stamp| stamp.is_weekend()).collect()
    }

    /// A row's date, or else its number.
    pub fn position(&self, row: usize) -> Position {
        let row = self.row_in_table(row);
        match &self.calendar {
            Some(calendar) => Position::Date(calendar.stamp(row)),
            None => Position::Number(row + 1),
        }
    }

    /// What a message calls a row.
    pub(super) fn name(&self, row: usize) -> String {
        match (&self.labeller, self.position(row)) {
            (Some(labeller), _) => labeller(row),
            (None, Position::Date(stamp)) => stamp.to_string(),
            (None, Position::Number(number)) => format!("row {number}"),
        }
    }

    /// Where the user can find one value of a series.
    pub fn place(&self, series: &str, row: usize) -> String {
        let Some(source) = &self.file else { return format!("\"{series}\" at {}", self.name(row)) };
        let column = source.columns.iter().find(|(name, _)| name == series);
        match column.map_or(0, |(_, lines)| lines[self.row_in_table(row)]) {
            0 => format!("{}, column \"{series}\" on {}", source.file, self.position(row)),
            line => format!("{} line {line}, column \"{series}\"", source.file),
        }
    }

    /// An error about one value, with that value's [place](Self::place). Other errors stay as they are.
    pub fn locate(&self, error: Error) -> Error {
        match error {
            Error::Value { series, row, problem, .. } => {
                Error::Data(format!("{}: {problem}", self.place(&series, row)))
            }
            other => other,
        }
    }
}
