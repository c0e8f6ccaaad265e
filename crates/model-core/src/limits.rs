//! The largest sizes that are accepted. Larger requests are refused before anything is allocated.

use crate::{Error, Result};

/// Lags of a recursion's own past, in a mean or a volatility equation.
pub const ORDER: usize = 24;
/// Lags of the shocks in a volatility equation, and terms of HARCH or of a regression mean.
pub const TERMS: usize = 100;
/// The lags of a long sum, as in HARCH, up to which it can follow a gap or feed the mean.
pub const TRACED_LAGS: usize = 66;
/// Series under a t copula, whose step is traced again at each ν.
pub const T_COPULA_SERIES: usize = 30;
/// A lag of a regression mean, or a horizon of HARCH: a year of days.
pub const DISTANT_LAG: usize = 366;
/// The lags of a fractionally integrated sum.
pub const TRUNCATION: usize = 5000;
/// Past periods of a slow variable: ten years of weeks.
pub const SLOW_LAGS: usize = 520;
/// Series in one model.
pub const SERIES: usize = 1000;
/// Steps of a forecast or an impulse response.
pub const HORIZON: usize = 10_000;
/// Simulated paths of a forecast.
pub const PATHS: usize = 10_000_000;
/// Regimes of a switching correlation.
pub const REGIMES: usize = 8;
/// Bootstrap samples.
pub const BOOTSTRAP: usize = 100_000;
/// Numbers in one result: a simulated sample, a table of paths, or the states of a forecast's paths.
pub const VALUES: usize = 200_000_000;
/// Lags of autocorrelations.
pub const LAGS: usize = 10_000;
/// Periods in one gap between prices.
pub const GAP: usize = 5_000;

/// Parameters that a user declares, and columns that such a model reads.
pub const CUSTOM_PARAMETERS: usize = 64;

/// States of a user's model.
pub const CUSTOM_STATES: usize = 32;

pub fn check(what: &str, value: usize, lowest: usize, highest: usize) -> Result<()> {
    if (lowest..=highest).contains(&value) {
        return Ok(());
    }
    if highest == usize::MAX {
        return Err(Error::Usage(format!("{what} must be at least {lowest}, not {value}")));
    }
    Err(Error::Usage(format!("{what} must be from {lowest} to {highest}, not {value}")))
}
