//! Forecasts of risk, and their tests out of sample.

mod backtest;
mod evaluation;
mod forecast;
mod paths;

pub use backtest::Backtest;
pub use evaluation::{Backtested, Day, Loss};
pub use forecast::{Forecast, ForecastStep, Prospects};

use crate::{Error, Result};

fn check_level(level: f64) -> Result<()> {
    if level > 0.0 && level <= 0.5 {
        return Ok(());
    }
    Err(Error::Usage(format!(
        "the level is the probability of a larger loss, above 0 and at most 0.5, such as 0.01. It is {level}"
    )))
}

/// The given weights, or equal ones.
fn portfolio(weights: Option<&[f64]>, series: usize) -> Result<Vec<f64>> {
    match weights {
        None => Ok(vec![(series as f64).recip(); series]),
        Some(weights) if weights.len() != series => {
            Err(Error::Usage(format!("there are {} weights for {series} series", weights.len())))
        }
        Some(weights)
            if weights.iter().all(|w| w.is_finite()) && weights.iter().any(|&w| w != 0.0) =>
        {
            Ok(weights.to_vec())
        }
        Some(_) => Err(Error::Usage("the weights must be finite, and not all zero".into())),
    }
}

/// The value at risk and the expected shortfall of a standardised law, per unit of reported volatility.
/// A short position loses in the other tail.
fn standard_losses(
    (law, spread): (dists::Law, f64),
    level: f64,
    is_short: bool,
) -> Result<(f64, f64)> {
    if is_short {
        let shortfall =
            law.tail_mean(1.0 - level).map_or(f64::INFINITY, |mean| -mean * (1.0 - level) / level);
        return Ok((law.quantile(1.0 - level)? / spread, shortfall / spread));
    }
    Ok((
        -law.quantile(level)? / spread,
        law.tail_mean(level).map_or(f64::INFINITY, |mean| -mean / spread),
    ))
}
