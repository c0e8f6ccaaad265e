//! What a fit remembers of its data, so that later rows can continue them.

use super::Fit;
use crate::Treatment;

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
