//! The largest sizes that are accepted. Larger requests are refused before anything is allocated.

use crate::{Error, Result};

/// Lags in a mean or a volatility equation.
pub const ORDER: usize = 24;
/// Values in a simulated sample: its length times the number of series.
pub const SIMULATED_VALUES: usize = 200_000_000;
/// Lags of autocorrelations.
pub const LAGS: usize = 10_000;
/// Periods in one gap between prices.
pub const GAP: usize = 5_000;

pub(crate) fn check(what: &str, value: usize, lowest: usize, highest: usize) -> Result<()> {
    if (lowest..=highest).contains(&value) {
        return Ok(());
    }
    Err(Error::Usage(format!("{what} must be from {lowest} to {highest}, not {value}")))
}
