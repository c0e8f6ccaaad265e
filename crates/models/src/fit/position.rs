//! Where in the data a fit's state stands.

use serde::{Deserialize, Serialize};

use crate::Data;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Position {
    /// The user's name for the last observation.
    pub(super) origin: Option<String>,
    /// The prices from which the next return starts, if the data were prices.
    pub(super) prices: Option<Vec<f64>>,
    /// The prices that have been missing since.
    pub(super) missing: usize,
}

impl Position {
    pub(super) fn after(data: &Data) -> Self {
        Self { prices: data.last_prices.clone(), ..Self::default() }
    }
}
