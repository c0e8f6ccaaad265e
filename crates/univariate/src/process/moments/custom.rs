//! Moments of a user's volatility equation. Few have a closed form, but the equation's growth at a very large variance
//! shows which exist.

use filters::univariate::Filter;

use super::theory::Theory;
use crate::process::dynamics::Dynamics;
use crate::process::expected_step::{is_linear_on_average, next_variance};

/// At this multiple of the long-run variance, any intercept is negligible.
const FAR_OUT: f64 = 1e8;

pub struct CustomTheory<'a> {
    filter: &'a Filter,
    level: Option<f64>,
}

impl<'a> CustomTheory<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        let level = Dynamics::new(filter).long_run().map(|state| state[0]);
        Self { filter, level: level.filter(|&level| level > 0.0) }
    }
}

impl Theory for CustomTheory<'_> {
    /// A moment exists if it is expected to shrink wherever the variance is large.
    fn obstacle(&self, power: f64) -> Option<String> {
        let Some(level) = self.level else {
            return Some("the variance has no long-run level".into());
        };
        let far = FAR_OUT * level;
        let nodes = self.filter.distribution().quadrature().into_iter().filter(|&(_, p)| p > 0.0);
        let growth: f64 = nodes
            .map(|(z, p)| p * (next_variance(self.filter, far, z) / far).abs().powf(power / 2.0))
            .sum();
        (growth >= 1.0 || growth.is_nan()).then(|| {
            format!("from a large variance, the moment of order {power} is not expected to shrink")
        })
    }

    fn scale_moment(&self, power: f64) -> Option<f64> {
        self.level.filter(|_| power == 2.0 && is_linear_on_average(self.filter))
    }

    fn cross_moments(&self, _: f64, _: usize) -> Option<Vec<f64>> {
        None
    }
}
