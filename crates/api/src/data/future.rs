//! The values that the regressors will take after the end of a sample.

use std::sync::Arc;

use models::{Error, Fit, Result, Series};
use scorevol_io::{Period, Source};

use super::calendar::Calendar;
use super::dataset::series;

/// A table with a column for each regressor. If it has dates, its rows up to a fit's origin are passed over.
#[derive(Clone)]
pub enum Future {
    /// A file.
    File(Arc<Source>),
    /// Columns in memory.
    Columns {
        /// The values.
        columns: Vec<Series>,
        /// Whether the user named the columns. If not, they are taken in the order of the regressors.
        are_named: bool,
        /// The dates of the rows.
        calendar: Option<Calendar>,
    },
}

impl Future {
    /// The coming values of each of a fit's regressors.
    pub(crate) fn regressors(&self, fit: &Fit, origin: Option<Period>) -> Result<Vec<Series>> {
        // One column may enter both the mean and the volatility.
        let mut names: Vec<&String> = Vec::new();
        for name in fit.regressors().iter().chain(fit.variance_regressors()) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        if names.is_empty() {
            return Err(Error::Usage("`future=` needs a model with regressors".into()));
        }
        let mut coming = Vec::new();
        for (place, name) in names.iter().enumerate() {
            let (column, calendar) = self.column(name, place, names.len())?;
            let past = calendar.zip(origin).map_or(0, |(calendar, origin)| {
                calendar.stamps().take_while(|stamp| origin.place(stamp).is_le()).count()
            });
            coming.push(Series::with_missing(*name, column.values().skip(past)));
        }
        Ok(coming)
    }

    /// The column of the regressor that has this name, and this place among so many.
    fn column(&self, name: &str, place: usize, count: usize) -> Result<(Series, Option<Calendar>)> {
        match self {
            Self::File(file) => {
                let frame = file.find(name).and_then(|found| file.read(&found));
                let frame = frame.map_err(|error| Error::Data(error.to_string()))?;
                let values = frame.columns()[0].values().iter().copied();
                Ok((series(name, values), Calendar::of_file(&frame)))
            }
            Self::Columns { columns, are_named, calendar } => {
                let column = if !are_named && columns.len() == count {
                    columns.get(place)
                } else {
                    columns.iter().find(|column| column.name() == name)
                };
                let absent = || Error::Data(format!("`future=` has no column \"{name}\""));
                Ok((column.ok_or_else(absent)?.clone(), calendar.clone()))
            }
        }
    }
}
