//! The next period's value at risk and expected shortfall, where they have a closed form.

use autodiff::dot;
use dists::Distribution;

use crate::{Error, Result};
use model_core::process::{Mixture, Prediction, Process};

pub(super) fn check_level(level: f64) -> Result<()> {
    if level > 0.0 && level <= 0.5 {
        return Ok(());
    }
    Err(Error::Usage(format!(
        "the level is the probability of a larger loss, above 0 and at most 0.5, such as 0.01. It is {level}"
    )))
}

/// The given weights, or equal ones.
pub(super) fn portfolio(weights: Option<&[f64]>, series: usize) -> Result<Vec<f64>> {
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

/// The losses at one level. They are positive, and the shortfall may be infinite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Losses {
    pub(super) value_at_risk: f64,
    pub(super) shortfall: f64,
    /// The Monte Carlo standard error of the value at risk.
    pub(super) error: f64,
}

impl Losses {
    /// From the value at risk and the shortfall of an error with a volatility of 1.
    pub(super) fn exact((quantile, tail): (f64, f64), mean: f64, volatility: f64) -> Self {
        Self {
            value_at_risk: volatility * quantile - mean,
            shortfall: volatility * tail - mean,
            error: 0.0,
        }
    }

    /// From simulated returns. The error is that of the rank, which is binomial, times the spacing of the returns nearby.
    pub(super) fn of_sample(returns: &mut [f64], level: f64) -> Self {
        let expected = level * returns.len() as f64;
        let count = (expected.ceil() as usize).max(1);
        let deviation = (expected * (1.0 - level)).sqrt();
        let reach = (2.0 * deviation).ceil() as usize;
        let first = (count - 1).saturating_sub(reach);
        let last = (count - 1 + reach).min(returns.len() - 1);
        returns.select_nth_unstable_by(last, f64::total_cmp).0.sort_unstable_by(f64::total_cmp);
        Self {
            value_at_risk: -returns[count - 1],
            shortfall: -returns[..count].iter().sum::<f64>() / count as f64,
            error: deviation * (returns[last] - returns[first]) / (last - first).max(1) as f64,
        }
    }
}

/// A portfolio's next mean and volatility.
pub(super) fn moments(prediction: &Prediction, weights: &[f64]) -> (f64, f64) {
    (dot(weights, &prediction.mean), prediction.covariance.quadratic(weights).sqrt())
}

/// The chance that a portfolio's next error is at most this, if that has a closed form.
pub(super) fn probability_below(
    process: &dyn Process,
    state: &[f64],
    weights: &[f64],
    error: f64,
    volatility: f64,
) -> Option<f64> {
    let Mixture { distribution, parts } = match process.standard_distribution() {
        Some((distribution, spread)) => {
            Mixture { distribution, parts: vec![(1.0, volatility / spread)] }
        }
        None => process.mixture(state, weights)?,
    };
    let distribution =
        if matches!(weights, [w] if *w < 0.0) { distribution.mirrored() } else { distribution };
    Some(
        parts
            .iter()
            .map(|(probability, scale)| probability * distribution.cdf(error / scale))
            .sum::<f64>()
            .clamp(0.0, 1.0),
    )
}

/// What stays the same from one period to the next.
pub(super) struct OneStepRisk {
    weights: Vec<f64>,
    level: f64,
    /// Whether the portfolio loses in the upper tail of the distribution.
    is_short: bool,
    /// The losses for each unit of volatility, if the standardised distribution never changes.
    standard: Option<(f64, f64)>,
}

impl OneStepRisk {
    pub(super) fn new(process: &dyn Process, weights: &[f64], level: f64) -> Result<Self> {
        let mut risk = Self {
            weights: weights.to_vec(),
            level,
            is_short: matches!(weights, [w] if *w < 0.0),
            standard: None,
        };
        if let Some((distribution, spread)) = process.standard_distribution() {
            let quantile = risk.quantile(&distribution)?;
            let shortfall = if distribution.has_moment(1.0) {
                risk.tail(&distribution, quantile).1 / level
            } else {
                f64::INFINITY
            };
            risk.standard = Some((quantile / spread, shortfall / spread));
        }
        Ok(risk)
    }

    /// The loss that a distribution exceeds with the probability of the level.
    fn quantile(&self, distribution: &Distribution) -> Result<f64> {
        Ok(if self.is_short {
            distribution.quantile(1.0 - self.level)?
        } else {
            -distribution.quantile(self.level)?
        })
    }

    /// The probability of a larger loss, and the mean of the loss times that event.
    fn tail(&self, distribution: &Distribution, loss: f64) -> (f64, f64) {
        // The distribution has mean zero, so the two sides of any point have opposite partial means.
        if self.is_short {
            (1.0 - distribution.cdf(loss), -distribution.partial_mean(loss))
        } else {
            (distribution.cdf(-loss), -distribution.partial_mean(-loss))
        }
    }

    /// Newton's method, within the bracket of the narrowest and the widest part.
    fn of_mixture(
        &self,
        Mixture { distribution, parts }: &Mixture,
        volatility: f64,
    ) -> Result<(f64, f64)> {
        let standard = self.quantile(distribution)?;
        let ends = parts.iter().map(|part| part.1 * standard);
        let mut low = ends.clone().fold(f64::MAX, f64::min);
        let mut high = ends.fold(f64::MIN, f64::max);
        let mut loss = (volatility * standard).clamp(low.min(high), high);
        let sign = if self.is_short { 1.0 } else { -1.0 };
        for _ in 0..100 {
            let mut beyond = 0.0;
            let mut density = 0.0;
            let mut partial = 0.0;
            for &(probability, scale) in parts {
                let tail = self.tail(distribution, loss / scale);
                beyond += probability * tail.0;
                partial += probability * scale * tail.1;
                density += probability * distribution.density(sign * loss / scale) / scale;
            }
            let step = (beyond - self.level) / density;
            if step.abs() < 1e-7 * volatility {
                return Ok((loss + step, (partial - loss * density * step) / self.level));
            }
            if beyond > self.level {
                low = loss
            } else {
                high = loss
            }
            loss =
                if (low..high).contains(&(loss + step)) { loss + step } else { 0.5 * (low + high) };
        }
        Err(Error::Data("the predicted distribution has no quantile".into()))
    }

    /// The losses, unless they must be simulated.
    pub(super) fn at(
        &self,
        process: &dyn Process,
        state: &[f64],
        (mean, volatility): (f64, f64),
    ) -> Result<Option<Losses>> {
        if let Some(standard) = self.standard {
            return Ok(Some(Losses::exact(standard, mean, volatility)));
        }
        let Some(distribution) = process.mixture(state, &self.weights) else { return Ok(None) };
        Ok(Some(Losses::exact(self.of_mixture(&distribution, volatility)?, mean, 1.0)))
    }
}
