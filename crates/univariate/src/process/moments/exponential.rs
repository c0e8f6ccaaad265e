//! Moments of equations in logarithms.
//!
//! ln σ² is a moving average of independent shock terms, so the moments of σ are products of values of the shock terms'
//! moment generating function.

use std::cell::OnceCell;

use autodiff::dot;
use dists::Residual;
use filters::univariate::{Filter, Link, ShockTerm};

use super::theory::{Theory, innovation_moment};
use crate::process::dynamics::Dynamics;

/// Impulse responses below this are dropped. Their mean is accounted for separately.
const NEGLIGIBLE: f64 = 1e-8;
/// For weights below this, the first two cumulants give the moment generating function to within rounding.
const SMALL: f64 = 2e-5;
/// The most impulse responses that are summed. Those of long memory never become negligible, and the rest of their sum
/// has a closed form.
const MOST_RESPONSES: usize = 2_000_000;
const MOST_LONG_MEMORY_RESPONSES: usize = 20_000;
/// A smaller mean, or distance from a unit root, is a rounding error.
const ROUNDING: f64 = 1e-12;

/// A node of the quadrature over the innovations.
struct Node {
    /// |z|.
    size: f64,
    probability: f64,
    /// The shock terms at z, less their means.
    shocks: Vec<f64>,
}

pub struct Exponential<'a> {
    filter: &'a Filter,
    dynamics: Dynamics,
    level: f64,
    memory: Option<f64>,
    nodes: Vec<Node>,
    /// The covariance of the shock terms.
    covariance: estimation::Matrix,
    responses: OnceCell<Vec<Vec<f64>>>,
}

impl<'a> Exponential<'a> {
    /// `memory` is the order d of fractional integration.
    pub fn new(filter: &'a Filter, memory: Option<f64>) -> Option<Self> {
        let Link::Log(level) = filter.equation().link() else { return None };
        let dynamics = Dynamics::new(filter);
        let centred = |z| {
            filter
                .shock_terms(Residual::standard(z))
                .iter()
                .zip(&dynamics.shock_means)
                .map(|(x, m)| x - m)
                .collect()
        };
        let node =
            |(z, probability): (f64, f64)| Node { size: z.abs(), probability, shocks: centred(z) };
        let nodes: Vec<Node> = filter.distribution().quadrature().into_iter().map(node).collect();
        let terms = dynamics.shock_means.len();
        let covariance = estimation::Matrix::from_fn(terms, terms, |i, j| {
            nodes.iter().map(|node| node.probability * node.shocks[i] * node.shocks[j]).sum()
        });
        Some(Self {
            filter,
            dynamics,
            level,
            memory: memory.filter(|&d| d != 0.0),
            nodes,
            covariance,
            responses: OnceCell::new(),
        })
    }

    /// Whether |z|^power exp(weights · shock terms) has a finite mean, judged by how fast it decays in the tails.
    fn is_integrable(&self, weights: &[f64], power: f64) -> bool {
        let exponent = |z: f64| {
            let residual = Residual::standard(z);
            dot(weights, &self.filter.shock_terms(residual))
                + self.filter.distribution().log_density(residual)
                + (power + 1.0) * z.abs().ln()
        };
        // The largest z at which the density's own power of z stays finite.
        let far = 1e100_f64
            .powf(1.0 / self.filter.distribution().exponent().map_or(2.0, |power| power.max(2.0)));
        [far, -far].into_iter().all(|z| exponent(z) < exponent(z / 1e3))
    }

    /// ln E |z|^power exp(weights · (shock terms − their means)), which may be infinite.
    pub(crate) fn ln_mgf(&self, weights: &[f64], power: f64) -> f64 {
        let distribution = self.filter.distribution();
        let a = weights[0];
        let ln_moment = if power == 0.0 { 0.0 } else { innovation_moment(self.filter, power).ln() };
        if self.filter.equation().terms() == [ShockTerm::Score]
            && let Some(exact) = distribution.ln_score_mgf(a, power)
        {
            return exact + ln_moment;
        }
        if !self.is_integrable(weights, power) {
            return f64::INFINITY;
        }
        if power == 0.0 && weights.iter().all(|w| w.abs() < SMALL) {
            return 0.5 * self.covariance.quadratic(weights);
        }
        let mean = |g: &dyn Fn(&[f64]) -> f64| -> f64 {
            let nodes = self.nodes.iter().filter(|node| node.probability > 0.0);
            nodes
                .map(|node| {
                    (node.probability.ln() + power * node.size.ln() + g(&node.shocks)).exp()
                })
                .sum()
        };
        (mean(&|shocks| dot(weights, shocks)) / mean(&|_| 0.0)).ln() + ln_moment
    }

    fn responses(&self) -> &[Vec<f64>] {
        self.responses.get_or_init(|| {
            let mut quiet = 0;
            let matters = |response: &Vec<f64>| {
                quiet = if response.iter().all(|x| x.abs() < NEGLIGIBLE) { quiet + 1 } else { 0 };
                quiet <= self.dynamics.transition.rows()
            };
            self.dynamics
                .impulse_responses()
                .take(if self.memory.is_some() {
                    MOST_LONG_MEMORY_RESPONSES
                } else {
                    MOST_RESPONSES
                })
                .take_while(matters)
                .collect()
        })
    }

    /// ln E of the product of σₜ^power and, if there is a lag, σₜ₊ₗ^power |zₜ|^power.
    fn ln_moment(&self, power: f64, lag: Option<usize>) -> f64 {
        let responses = self.responses();
        let zero = vec![0.0; self.dynamics.shock_means.len()];
        let weights = |j: usize, other: Option<usize>| -> Vec<f64> {
            let [a, b] =
                [Some(j), other].map(|j| j.and_then(|j| responses.get(j)).unwrap_or(&zero));
            a.iter().zip(b).map(|(a, b)| (a + b) * power / 2.0).collect()
        };
        let shared: f64 = (0..responses.len())
            .map(|j| self.ln_mgf(&weights(j, lag.map(|lag| j + lag)), 0.0))
            .sum();
        let later: f64 = (1..=lag.unwrap_or(0))
            .map(|j| self.ln_mgf(&weights(j - 1, None), if Some(j) == lag { power } else { 0.0 }))
            .sum();
        let total_power = if lag.is_some() { power } else { power / 2.0 };
        // Long memory leaves a tail of responses that fall as j^(d − 1).
        let tail = self.memory.zip(responses.last()).map_or(0.0, |(d, last)| {
            0.5 * total_power.powi(2) * self.covariance.quadratic(last) * responses.len() as f64
                / (1.0 - 2.0 * d)
        });
        let mean = if self.memory.is_some() {
            0.0
        } else {
            self.dynamics.long_run().map_or(f64::INFINITY, |state| state[0])
        };
        shared + later + tail + total_power * (self.level + mean)
    }
}

impl Theory for Exponential<'_> {
    fn obstacle(&self, power: f64) -> Option<String> {
        let has_drift = self.dynamics.shock_means.iter().any(|mean| mean.abs() > ROUNDING);
        let is_stationary = match self.memory {
            Some(d) => {
                d < 0.5
                    && !has_drift
                    && self.dynamics.persistence().is_some_and(|root| root < 1.0 - ROUNDING)
            }
            None => self.dynamics.long_run().is_some(),
        };
        if !is_stationary {
            return Some("the log variance is not stationary".into());
        }
        (!self.ln_moment(power, None).exp().is_finite()).then(|| {
            "the errors' tails are too fat for the volatility's exponential response to them".into()
        })
    }

    fn scale_moment(&self, power: f64) -> Option<f64> {
        Some(self.ln_moment(power, None).exp())
    }

    fn cross_moments(&self, power: f64, lags: usize) -> Option<Vec<f64>> {
        Some((1..=lags).map(|lag| self.ln_moment(power, Some(lag)).exp()).collect())
    }
}
