//! The data of one fit, and their places in the file.

use std::sync::Arc;

use models::{Data, Fit};
use scorevol_io::Stamp;

use crate::failure::Failure;

/// The data of one fit, with what is needed to point back into the file.
#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) data: Data,
    /// Which data these are, and how they were read.
    pub(crate) heading: String,
    /// How the file writes them, which a saved fit remembers.
    pub(super) reading: Vec<(String, String)>,
    pub(super) places: Places,
}

#[derive(Clone)]
pub(super) struct Places {
    pub(super) file: String,
    /// For each row of the series, its row in the frame that was read.
    pub(super) rows: Vec<u32>,
    pub(super) stamps: Arc<Vec<Stamp>>,
    pub(super) lines: Vec<(String, Arc<[u32]>)>,
}

/// Where a row stands in time: at its date, or without dates at its number. It prints as its label.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Moment {
    Date(Stamp),
    Row(u32),
}

impl std::fmt::Display for Moment {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Date(stamp) => stamp.fmt(f),
            Self::Row(row) => (row + 1).fmt(f),
        }
    }
}

impl Places {
    /// The file, the line and the column of one value of a series.
    pub(super) fn of(&self, series: &str, row: usize) -> String {
        let lines = self.lines.iter().find(|lines| lines.0 == series);
        match lines.map_or(0, |lines| lines.1[self.rows[row] as usize]) {
            0 => format!("{}, column \"{series}\" on {}", self.file, self.moment(row)),
            line => format!("{} line {line}, column \"{series}\"", self.file),
        }
    }

    pub(super) fn explain(&self, error: models::Error) -> Failure {
        let models::Error::Value { series, row, problem, .. } = &error else { return error.into() };
        Failure::Data(format!("{}: {problem}", self.of(series, *row)))
    }

    pub(super) fn moment(&self, row: usize) -> Moment {
        let row = self.rows[row];
        self.stamps.get(row as usize).map_or(Moment::Row(row), |&stamp| Moment::Date(stamp))
    }
}

impl Job {
    /// An error of the library, with the file's line in place of a position.
    pub(crate) fn explain(&self, error: models::Error) -> Failure {
        self.places.explain(error)
    }

    /// A fit to these data, with all that an update needs to go on from their end.
    pub(crate) fn dated(&self, fit: Fit) -> Fit {
        let data = fit.data().ok().filter(|data| data.series().len() > 1).unwrap_or(&self.data);
        let origin = self.date(data, data.len().saturating_sub(1));
        // Several series leave out the last rows that give no observation, which may yet be completed.
        let last_row = match data.series() {
            [_] => self.places.rows.len().checked_sub(1),
            _ => data.source_rows().last().copied(),
        };
        let fit = fit.with_origin(origin).with_reading(self.reading.clone());
        match last_row.map(|row| self.places.moment(row)) {
            Some(Moment::Date(stamp)) if stamp.has_time() => fit.with_last_row(stamp.to_iso()),
            Some(moment) => fit.with_last_row(moment.to_string()),
            None => fit,
        }
    }

    /// The moment of each observation of this job's data, or of a part of them.
    pub(crate) fn moments<'a>(&'a self, data: &'a Data) -> impl Iterator<Item = Moment> + 'a {
        data.source_rows().iter().map(|&row| self.places.moment(row))
    }

    /// The date of one observation. Without dates, rows are numbered from 1.
    pub(crate) fn date(&self, data: &Data, observation: usize) -> String {
        let row = data.source_rows().get(observation);
        row.map_or(String::new(), |&row| self.places.moment(row).to_string())
    }
}
