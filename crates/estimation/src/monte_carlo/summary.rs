//! Bias, squared error and rejection rates, with their Monte Carlo errors.

use super::results::Results;

/// An average over the replications that gave a number, and a count of those that did not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    value: Option<f64>,
    mc_error: Option<f64>,
    failures: usize,
}

impl Summary {
    /// The average, if any replication gave a number.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// The Monte Carlo standard error of the average, if at least two replications gave a number.
    pub fn mc_error(&self) -> Option<f64> {
        self.mc_error
    }

    /// The number of replications that gave no number.
    pub fn failures(&self) -> usize {
        self.failures
    }
}

impl Results {
    fn average(&self, position: usize, term: impl Fn(f64) -> f64) -> Summary {
        let terms: Vec<f64> =
            self.outcomes.iter().filter_map(|outcome| *outcome.get(position)?).map(term).collect();
        let n = terms.len() as f64;
        let mean = terms.iter().sum::<f64>() / n;
        let variance = terms.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (n - 1.0);
        let mc_error = (n > 1.0).then(|| (variance / n).sqrt());
        Summary {
            value: (n > 0.0).then_some(mean),
            mc_error,
            failures: self.outcomes.len() - terms.len(),
        }
    }

    /// The mean of the number at this position of each outcome.
    pub fn mean(&self, position: usize) -> Summary {
        self.average(position, |x| x)
    }

    /// The mean of estimate minus truth.
    pub fn bias(&self, position: usize, truth: f64) -> Summary {
        self.average(position, |x| x - truth)
    }

    /// The mean squared error.
    pub fn mse(&self, position: usize, truth: f64) -> Summary {
        self.average(position, |x| (x - truth).powi(2))
    }

    /// The root mean squared error.
    pub fn rmse(&self, position: usize, truth: f64) -> Summary {
        let mse = self.mse(position, truth);
        let value = mse.value.map(f64::sqrt);
        let mc_error = mse
            .mc_error
            .zip(value)
            .map(|(error, root)| if root > 0.0 { error / (2.0 * root) } else { 0.0 });
        Summary { value, mc_error, ..mse }
    }

    /// The share of p-values below the level.
    pub fn rejection_rate(&self, position: usize, level: f64) -> Summary {
        self.average(position, |p| f64::from(p < level))
    }
}
