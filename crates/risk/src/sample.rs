//! Risk from a sample of losses.

use crate::{Error, ParetoTail};

/// The law that gives each of some losses the same probability, or that with an extreme-value tail.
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
    /// A gain is a negative loss.
    pub fn new(losses: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut losses: Vec<f64> = losses.into_iter().collect();
        if losses.is_empty() || losses.iter().any(|loss| !loss.is_finite()) {
            return Err(Error("it needs losses that are finite".into()));
        }
        losses.sort_unstable_by(|a, b| b.total_cmp(a));
        Ok(Self { losses, tail: None })
    }

    /// The same with a generalised Pareto law in place of the largest tenth. It needs 100 losses.
    pub fn with_pareto_tail(self) -> Result<Self, Error> {
        Ok(Self { tail: Some(ParetoTail::fit(&self.losses)?), ..self })
    }

    /// That law, if it has one.
    pub fn tail(&self) -> Option<&ParetoTail> {
        self.tail.as_ref()
    }

    /// How many of the losses are at or beyond the value at risk.
    fn rank(&self, level: f64) -> usize {
        ((level * self.losses.len() as f64 - 1e-9).ceil() as usize).clamp(1, self.losses.len())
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
        let (count, limit) = (self.losses.len() as f64, self.value_at_risk(level));
        let excess =
            |losses: &[f64]| losses.iter().map(|loss| (loss - limit).max(0.0)).sum::<f64>() / count;
        match self.tail {
            Some(tail) if level < tail.share => tail.expected_shortfall(level),
            Some(tail) => {
                let beyond = tail.share * (tail.expected_shortfall(tail.share) - limit);
                limit + (beyond + excess(&self.losses[self.losses.len() / 10..])) / level
            }
            None => limit + excess(&self.losses[..self.rank(level)]) / level,
        }
    }

    /// The chance of a larger loss, from the place that this one would take in the sample. It is never 0 or 1.
    pub fn probability_beyond(&self, loss: f64) -> f64 {
        let [above, reaching] = [
            self.losses.partition_point(|&x| x > loss),
            self.losses.partition_point(|&x| x >= loss),
        ];
        (above + reaching + 1) as f64 / (2 * self.losses.len() + 2) as f64
    }
}
