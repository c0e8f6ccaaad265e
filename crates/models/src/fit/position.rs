//! Where in the data a fit's state stands, and how those data were read.

use serde::{Deserialize, Serialize};

use super::Fit;
use crate::{Data, Treatment};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Position {
    /// The user's name for the last observation.
    pub(super) origin: Option<String>,
    /// The prices from which the next return starts, if the data were prices.
    pub(super) prices: Option<Vec<f64>>,
    /// The rows that have been missing since, and that the state does not show yet.
    pub(super) missing: usize,
    // Format 1 lacks the rest.
    /// The levels from which the next change starts, if the data were differenced.
    #[serde(default)]
    pub(super) levels: Option<Vec<f64>>,
    #[serde(default)]
    pub(super) treatment: Option<Treatment>,
    /// The date of the last row that was seen, missing or not, with any offset from UTC.
    #[serde(default)]
    pub(super) last_row: Option<String>,
    #[serde(default)]
    pub(super) reading: Vec<(String, String)>,
}

impl Position {
    pub(super) fn after(data: &Data) -> Self {
        let last_if = |treatment| data.last_levels.clone().filter(|_| data.treatment == treatment);
        // A missing return moves the state, which takes the regressors beside it. Those are not kept.
        let can_resume = data.last_levels.is_some() || data.names.width() == data.series().len();
        Self {
            prices: last_if(Treatment::Prices),
            levels: last_if(Treatment::Differences),
            missing: if can_resume { data.missing_at_end } else { 0 },
            treatment: Some(data.treatment),
            ..Self::default()
        }
    }

    /// The values from which the next observation starts.
    pub(super) fn last(&mut self, treatment: Treatment) -> Option<&mut Vec<f64>> {
        match treatment {
            Treatment::Prices => self.prices.as_mut(),
            Treatment::Differences => self.levels.as_mut(),
            Treatment::Returns | Treatment::Levels => None,
        }
    }
}

impl Fit {
    /// How the series became this fit's observations, and so how others should for [`Self::apply`].
    pub fn treatment(&self) -> Treatment {
        match self.position.treatment {
            Some(treatment @ (Treatment::Prices | Treatment::Differences)) => treatment,
            _ if self.has_prices() => Treatment::Prices,
            _ if self.model().is_level() => Treatment::Levels,
            _ => Treatment::Returns,
        }
    }

    /// The prices from which the next return starts, if the data were prices.
    pub fn last_prices(&self) -> Option<&[f64]> {
        self.position.prices.as_deref()
    }

    /// Dates the last row of the series as they were given, in ISO 8601 form with any time and offset.
    /// It is later than the origin if the last values are missing. A [`Feed`](crate::Feed) goes on after it.
    #[must_use]
    pub fn with_last_row(mut self, date: impl Into<String>) -> Self {
        // Missing rows that were not counted must come again.
        let data = self.core.data.as_ref();
        if data.is_none_or(|data| data.missing_at_end == self.position.missing) {
            self.position.last_row = Some(date.into());
        }
        self
    }

    /// What a front end noted about how the data were read, as pairs of a key and a value.
    pub fn reading(&self) -> &[(String, String)] {
        &self.position.reading
    }

    /// Notes how the data were read, so that later rows can be read alike. It is saved with the fit.
    #[must_use]
    pub fn with_reading(mut self, reading: Vec<(String, String)>) -> Self {
        self.position.reading = reading;
        self
    }
}
