//! What a test returns.

use statrs::function::gamma::checked_gamma_ur;

/// The samples behind a simulated p-value. Near 5%, its own standard error is then 0.005.
pub(crate) const SAMPLES: usize = 1999;

/// Why a test cannot be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// A statistic and its p-value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The statistic.
    pub statistic: f64,
    /// The statistic's degrees of freedom.
    pub degrees_of_freedom: usize,
    /// The probability of a statistic at least as large, if the forecasts are right.
    pub p_value: f64,
}

impl Finding {
    pub(crate) fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Result<Self, Error> {
        if !statistic.is_finite() {
            return Err(Error(format!("the statistic is {statistic}")));
        }
        let shape = degrees_of_freedom as f64 / 2.0;
        let p_value = checked_gamma_ur(shape, statistic / 2.0).unwrap_or(1.0);
        Ok(Self { statistic, degrees_of_freedom, p_value })
    }
}

/// The p-value of a statistic that this many of the simulated samples reached. The observed sample
/// counts as one more.
pub(crate) fn simulated_p_value(reached: usize) -> f64 {
    (reached + 1) as f64 / (SAMPLES + 1) as f64
}
