//! Moments of equations in logarithms. ln σ² is a moving average of independent news, so moments of
//! σ are products of the news' moment generating function.

use std::cell::OnceCell;

use autodiff::dot;
use dists::Residual;
use filters::one::{Filter, Link, News};

use super::theory::{Theory, law_moment};
use crate::process::dynamics::Dynamics;

/// Responses below this no longer matter once their mean is accounted for.
const NEGLIGIBLE: f64 = 1e-8;
/// Below this, two cumulants give the generating function to rounding.
const SMALL: f64 = 2e-5;

pub struct Exponential<'a> {
    filter: &'a Filter,
    dynamics: Dynamics,
    level: f64,
    memory: Option<f64>,
    /// Each node's |z|, its probability, and its news less the mean.
    nodes: Vec<(f64, f64, Vec<f64>)>,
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
                .news(Residual::standard(z))
                .iter()
                .zip(&dynamics.news_means)
                .map(|(x, m)| x - m)
                .collect()
        };
        let nodes: Vec<(f64, f64, Vec<f64>)> =
            filter.law().quadrature().into_iter().map(|(z, p)| (z.abs(), p, centred(z))).collect();
        let terms = dynamics.news_means.len();
        let covariance = estimation::Matrix::from_fn(terms, terms, |i, j| {
            nodes.iter().map(|(_, p, x)| p * x[i] * x[j]).sum()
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

    /// Whether |z|^power exp(weights · news) has a finite mean, from how it decays far out.
    fn is_integrable(&self, weights: &[f64], power: f64) -> bool {
        let exponent = |z: f64| {
            let residual = Residual::standard(z);
            dot(weights, &self.filter.news(residual))
                + self.filter.law().log_density(residual)
                + (power + 1.0) * z.abs().ln()
        };
        // As far out as the density's own power of z stays finite.
        let far =
            1e100_f64.powf(1.0 / self.filter.law().exponent().map_or(2.0, |power| power.max(2.0)));
        [far, -far].into_iter().all(|z| exponent(z) < exponent(z / 1e3))
    }

    /// ln E |z|^power exp(weights · (news − its mean)), which may be infinite.
    pub fn ln_mgf(&self, weights: &[f64], power: f64) -> f64 {
        let (law, a) = (self.filter.law(), weights[0]);
        let ln_moment = if power == 0.0 { 0.0 } else { law_moment(self.filter, power).ln() };
        if self.filter.equation().terms() == [News::Score]
            && let Some(exact) = law.ln_score_mgf(a, power)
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
            let nodes = self.nodes.iter().filter(|node| node.1 > 0.0);
            nodes.map(|(z, p, news)| (p.ln() + power * z.ln() + g(news)).exp()).sum()
        };
        (mean(&|news| dot(weights, news)) / mean(&|_| 0.0)).ln() + ln_moment
    }

    fn responses(&self) -> &[Vec<f64>] {
        self.responses.get_or_init(|| {
            let mut quiet = 0;
            let matters = |response: &Vec<f64>| {
                quiet = if response.iter().all(|x| x.abs() < NEGLIGIBLE) { quiet + 1 } else { 0 };
                quiet <= self.dynamics.own.rows()
            };
            self.dynamics
                .impulse_responses()
                .take(if self.memory.is_some() { 20_000 } else { 2_000_000 })
                .take_while(matters)
                .collect()
        })
    }

    /// ln E of the product of σₜ^power and, if there is a lag, σₜ₊ₗ^power |zₜ|^power.
    fn ln_moment(&self, power: f64, lag: Option<usize>) -> f64 {
        let responses = self.responses();
        let zero = vec![0.0; self.dynamics.news_means.len()];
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
        let has_drift = self.dynamics.news_means.iter().any(|mean| mean.abs() > 1e-12);
        let is_stationary = match self.memory {
            Some(d) => {
                d < 0.5
                    && !has_drift
                    && self.dynamics.persistence().is_some_and(|root| root < 1.0 - 1e-12)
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
