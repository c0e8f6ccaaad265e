//! The realised variance beside a series.

use super::Data;
use super::series::Series;
use crate::warning::{WarningCode, Warnings};
use crate::{Error, Result};

pub const NEGATIVE: &str =
    "a realised variance cannot be negative. Give the variance itself, not its logarithm";

impl Data {
    /// Adds the realised variance of each row, in any unit, for a realised GARCH. One that is missing or zero is
    /// left out of the likelihood, and replaced by its expectation.
    ///
    /// ```
    /// use models::{Data, Series};
    /// let data = Data::new([Series::new("SPY", [0.3, -1.1])])?;
    /// assert!(data.realised(Series::new("five minutes", [0.4, -0.9])).is_err());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn realised(mut self, series: Series) -> Result<Self> {
        series.check(self.source_length)?;
        if self.names.realised.is_some() {
            return Err(Error::Usage("the realised variance is given twice".into()));
        }
        if let Some(&row) = self.source_rows.iter().find(|&&row| series.values[row] < 0.0) {
            return Err(series.error(row, NEGATIVE.into()));
        }
        // The larger of NaN and zero is zero.
        let column = self.source_rows.iter().map(|&row| series.values[row].max(0.0)).collect();
        self.columns.insert(self.names.regressors_end(), column);
        self.names.realised = Some(series.name);
        Ok(self)
    }

    /// The realised variances, with zero for each missing one.
    #[doc(hidden)]
    pub fn realised_values(&self) -> Option<&[f64]> {
        self.names.realised.as_ref().map(|_| &self.columns[self.names.regressors_end()][..])
    }

    pub(super) fn report_unrealised(&self, warnings: &mut Warnings) {
        let (Some(name), Some(values)) = (&self.names.realised, self.realised_values()) else {
            return;
        };
        let lacking: Vec<usize> =
            (0..self.len()).filter(|&t| values[t] == 0.0 && self.periods(t) > 0).collect();
        if let Some(&first) = lacking.first() {
            let count = lacking.len();
            let date = self.label(first);
            let text = format!(
                "\"{name}\" is missing or zero on {count} dates, first on {date}. There it is left out of the likelihood, \
                 and replaced by its expectation"
            );
            warnings.push(WarningCode::MissingDates, text);
        }
    }
}
