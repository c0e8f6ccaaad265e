//! The data of one fit, and their places in the file.

use std::sync::Arc;

use models::Data;

use super::date::Stamp;
use crate::failure::Failure;

/// The data of one fit, with what is needed to point back into the file.
#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) data: Data,
    /// Which data these are, and how they were read.
    pub(crate) heading: String,
    pub(super) places: Places,
}

#[derive(Clone)]
pub(super) struct Places {
    pub(super) file: String,
    /// For each row of the series, its row in the sheet.
    pub(super) rows: Vec<u32>,
    pub(super) stamps: Arc<[Stamp]>,
    pub(super) has_times: bool,
    pub(super) lines: Vec<(String, Arc<[u32]>)>,
}

impl Places {
    pub(super) fn explain(&self, error: models::Error) -> Failure {
        let models::Error::Value { series, row, problem, .. } = &error else { return error.into() };
        let line = self
            .lines
            .iter()
            .find(|lines| lines.0 == *series)
            .map_or(0, |lines| lines.1[self.rows[*row] as usize]);
        let hint = if problem.contains("logarithm") {
            ". If these are returns, pass --returns."
        } else {
            ""
        };
        Failure::Data(format!("{} line {line}, column \"{series}\": {problem}{hint}", self.file))
    }

    pub(super) fn label(&self, row: usize) -> String {
        match self.stamps.get(self.rows[row] as usize) {
            Some(stamp) if self.has_times => stamp.local.to_string(),
            Some(stamp) => stamp.local.date().to_string(),
            None => (self.rows[row] + 1).to_string(),
        }
    }
}

impl Job {
    /// An error of the library, with the file's line in place of a position.
    pub(crate) fn explain(&self, error: models::Error) -> Failure {
        self.places.explain(error)
    }

    /// For each observation of this job's data, or of a part of them, its row in the sheet and its
    /// date. Without dates, rows are numbered from 1.
    pub(crate) fn dates<'a>(&'a self, data: &'a Data) -> impl Iterator<Item = (u32, String)> + 'a {
        data.source_rows().iter().map(|&row| (self.places.rows[row], self.places.label(row)))
    }

    /// The date of one observation.
    pub(crate) fn date(&self, data: &Data, observation: usize) -> String {
        data.source_rows().get(observation).map_or(String::new(), |&row| self.places.label(row))
    }
}
