//! The next period's value at risk and expected shortfall, where they have a closed form.

use autodiff::dot;
use dists::Law;

use crate::process::{Mixture, Process};
use crate::{Error, Result};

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

/// A portfolio's next period. Losses are positive, and the shortfall may be infinite.
#[derive(Clone, Copy)]
pub(super) struct NextPeriod {
    pub(super) mean: f64,
    pub(super) volatility: f64,
    /// The value at risk and the expected shortfall, unless they must be simulated.
    pub(super) losses: Option<(f64, f64)>,
}

/// What stays the same from one period to the next.
pub(super) struct OneStepRisk {
    weights: Vec<f64>,
    level: f64,
    /// Whether the portfolio loses in the upper tail of the law.
    is_short: bool,
    /// The losses for each unit of volatility, if the standardised law never changes.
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
        if let Some((law, spread)) = process.standard_law() {
            let quantile = risk.quantile(&law)?;
            let shortfall = if law.has_moment(1.0) {
                risk.tail(&law, quantile).1 / level
            } else {
                f64::INFINITY
            };
            risk.standard = Some((quantile / spread, shortfall / spread));
        }
        Ok(risk)
    }

    /// The loss that a law exceeds with the probability of the level.
    fn quantile(&self, law: &Law) -> Result<f64> {
        Ok(if self.is_short { law.quantile(1.0 - self.level)? } else { -law.quantile(self.level)? })
    }

    /// The probability of a larger loss, and the mean of the loss times that event.
    fn tail(&self, law: &Law, loss: f64) -> (f64, f64) {
        // The law has mean zero, so the two sides of any point have opposite partial means.
        if self.is_short {
            (1.0 - law.cdf(loss), -law.partial_mean(loss))
        } else {
            (law.cdf(-loss), -law.partial_mean(-loss))
        }
    }

    /// Newton's method, within the bracket of the narrowest and the widest part.
    fn of_mixture(&self, Mixture { law, parts }: &Mixture, volatility: f64) -> Result<(f64, f64)> {
        let standard = self.quantile(law)?;
        let ends = parts.iter().map(|part| part.1 * standard);
        let (mut low, mut high) =
            (ends.clone().fold(f64::MAX, f64::min), ends.fold(f64::MIN, f64::max));
        let mut loss = (volatility * standard).clamp(low.min(high), high);
        let sign = if self.is_short { 1.0 } else { -1.0 };
        for _ in 0..100 {
            let (mut beyond, mut density, mut partial) = (0.0, 0.0, 0.0);
            for &(probability, scale) in parts {
                let tail = self.tail(law, loss / scale);
                beyond += probability * tail.0;
                partial += probability * scale * tail.1;
                density += probability * law.density(sign * loss / scale) / scale;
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
        Err(Error::Data("the predicted law has no quantile".into()))
    }

    pub(super) fn at(&self, process: &dyn Process, state: &[f64]) -> Result<NextPeriod> {
        let prediction = process.predict(state);
        let mean = dot(&self.weights, &prediction.mean);
        let volatility = prediction.covariance.quadratic(&self.weights).sqrt();
        let centred = match self.standard {
            Some((quantile, tail)) => Some((volatility * quantile, volatility * tail)),
            None => process
                .mixture(state, &self.weights)
                .map(|law| self.of_mixture(&law, volatility))
                .transpose()?,
        };
        Ok(NextPeriod {
            mean,
            volatility,
            losses: centred.map(|(quantile, tail)| (quantile - mean, tail - mean)),
        })
    }
}
