//! Risk from a sample of losses.

use crate::Error;
use crate::pareto::{LOSSES_PER_EXCESS, ParetoTail};

/// Keeps a product such as 0.07 × 100, which rounding puts just above 7, from being rounded up to
/// 8.
const ROUNDING: f64 = 1e-9;

/// The empirical distribution of some losses, with or without an extreme-value tail.
///
/// ```
/// let sample = risk::LossSample::new((1..=200).map(f64::from))?;
/// assert_eq!((sample.value_at_risk(0.01), sample.expected_shortfall(0.01)), (199.0, 199.5));
/// # Ok::<(), risk::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LossSample {
    /// The largest first.
    losses: Vec<f64>,
    tail: Option<ParetoTail>,
}

impl LossSample {
    /// The distribution of these losses. A gain is a negative loss.
    pub fn new(losses: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut losses: Vec<f64> = losses.into_iter().collect();
        if losses.is_empty() || losses.iter().any(|loss| !loss.is_finite()) {
            return Err(Error("it needs losses that are finite".into()));
        }
        losses.sort_unstable_by(|a, b| b.total_cmp(a));
        Ok(Self { losses, tail: None })
    }

    /// The same sample with a generalised Pareto distribution in place of its largest tenth. That
    /// takes at least 100 losses.
    pub fn with_pareto_tail(self) -> Result<Self, Error> {
        Ok(Self { tail: Some(ParetoTail::fit(&self.losses)?), ..self })
    }

    /// The generalised Pareto tail, if the sample has one.
    pub fn tail(&self) -> Option<&ParetoTail> {
        self.tail.as_ref()
    }

    /// How many of the losses are at or beyond the value at risk.
    fn rank(&self, level: f64) -> usize {
        ((level * self.losses.len() as f64 - ROUNDING).ceil() as usize).clamp(1, self.losses.len())
    }

    /// The loss that is reached with the probability of the level.
    pub fn value_at_risk(&self, level: f64) -> f64 {
        match self.tail.filter(|tail| level < tail.share) {
            Some(tail) => tail.value_at_risk(level),
            None => self.losses[self.rank(level) - 1],
        }
    }

    /// The mean of the values at risk at all smaller levels. It may be infinite.
    pub fn expected_shortfall(&self, level: f64) -> f64 {
        let count = self.losses.len() as f64;
        let limit = self.value_at_risk(level);
        let excess =
            |losses: &[f64]| losses.iter().map(|loss| (loss - limit).max(0.0)).sum::<f64>() / count;
        match self.tail {
            Some(tail) if level < tail.share => tail.expected_shortfall(level),
            Some(tail) => {
                let beyond = tail.share * (tail.expected_shortfall(tail.share) - limit);
                limit
                    + (beyond + excess(&self.losses[self.losses.len() / LOSSES_PER_EXCESS..]))
                        / level
            }
            None => limit + excess(&self.losses[..self.rank(level)]) / level,
        }
    }

    /// The probability of a larger loss, from the rank that this loss would have in the sample. It
    /// is never 0 or 1.
    pub fn probability_beyond(&self, loss: f64) -> f64 {
        let above = self.losses.partition_point(|&x| x > loss);
        let reaching = self.losses.partition_point(|&x| x >= loss);
        (above + reaching + 1) as f64 / (2 * self.losses.len() + 2) as f64
    }
}
