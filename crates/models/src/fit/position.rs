//! Where in the data a fit's state stands, and how those data were read.

use serde::{Deserialize, Serialize};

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
        // A missing return moves the state, and that needs the regressors beside it, which a fit does not keep.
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
        if treatment == Treatment::Prices {
            self.prices.as_mut()
        } else {
            self.levels.as_mut().filter(|_| treatment == Treatment::Differences)
        }
    }
}
