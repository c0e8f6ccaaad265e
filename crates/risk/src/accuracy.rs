//! Which of two forecasts is the more accurate.

use crate::{Error, Finding};

/// Diebold and Mariano (1995): do two forecasts have the same mean loss? The statistic is the squared
/// t-ratio of the differences. Its variance is Newey and West's, with ∛T lags.
pub fn diebold_mariano(losses: &[f64], others: &[f64]) -> Result<Finding, Error> {
    let count = losses.len();
    if others.len() != count {
        return Err(Error(format!("there are {count} losses against {}", others.len())));
    }
    let differences: Vec<f64> = losses.iter().zip(others).map(|(a, b)| a - b).collect();
    let total: f64 = differences.iter().sum();
    let centred: Vec<f64> = differences.iter().map(|x| x - total / count as f64).collect();
    let products =
        |lag: usize| centred[lag..].iter().zip(&centred).map(|(a, b)| a * b).sum::<f64>();
    let lags = (count as f64).cbrt() as usize;
    let mut variance = products(0);
    for lag in 1..=lags {
        variance += 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * products(lag);
    }
    Finding::chi_squared(total * total / variance, 1)
}
