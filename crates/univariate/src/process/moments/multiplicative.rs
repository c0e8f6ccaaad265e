//! Moments of equations in σᵖ. The state follows x′ = c + A(z)x with independent random matrices,
//! so its first two moments solve linear systems.

use dists::Residual;
use estimation::Matrix;
use filters::one::Filter;
use linalg_kit::{Kronecker, Operator};

use super::theory::{Theory, law_moment};
use crate::process::dynamics::Dynamics;

/// The second moments of a longer state would take a system of over 1,600 equations.
const MOST_STATES: usize = 40;

pub struct Multiplicative<'a> {
    filter: &'a Filter,
    dynamics: Dynamics,
    power: f64,
    nodes: Vec<(f64, f64)>,
}

impl<'a> Multiplicative<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        Self {
            filter,
            dynamics: Dynamics::new(filter),
            power: filter.equation().link().power(),
            nodes: filter.law().quadrature(),
        }
    }

    fn news(&self, z: f64) -> Vec<f64> {
        self.filter.news(Residual::standard(z))[..self.dynamics.news_means.len()].to_vec()
    }

    /// E g(z), for a g that grows at most as |z|²ᵖ. That part is integrated in closed form, since the
    /// quadrature is slow to converge on it when ν is just above 2p.
    fn expect(&self, g: impl Fn(f64) -> f64) -> f64 {
        let (order, far) = (2.0 * self.power, 1e12_f64);
        let exact = self.filter.law().power_moments(order);
        let law = self.filter.law();
        let is_fat =
            law.tail_index().is_some() && law.family().is_symmetric() && exact[0].is_finite();
        let growth = [-far, far].map(|z| if is_fat { g(z) / far.powf(order) } else { 0.0 });
        let rest = self
            .nodes
            .iter()
            .filter(|node| node.1 > 0.0)
            .map(|&(z, p)| p * (g(z) - growth[usize::from(z > 0.0)] * z.abs().powf(order)));
        rest.sum::<f64>() + if is_fat { autodiff::dot(&growth, &exact) } else { 0.0 }
    }

    /// E A(z) ⊗ A(z), unless it is too large.
    fn squared_coefficient(&self) -> Option<Matrix> {
        if self.dynamics.own.rows() > MOST_STATES {
            return None;
        }
        let (mean, means) = (self.dynamics.expected(), &self.dynamics.news_means);
        let covariance = Matrix::from_fn(means.len(), means.len(), |i, j| {
            self.expect(|z| (self.news(z)[i] - means[i]) * (self.news(z)[j] - means[j]))
        });
        let mut square = Kronecker::new(&mean, &mean).dense();
        self.dynamics
            .news
            .sandwich(&covariance)
            .as_slice()
            .iter()
            .enumerate()
            .for_each(|(i, x)| square[(i, 0)] += x);
        Some(square)
    }

    /// E x, and E x₁x.
    fn state_moments(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let (mean, c) = (self.dynamics.long_run()?, &self.dynamics.intercept);
        let size = mean.len();
        let drift =
            Matrix::from_fn(size, size, |i, j| c[i] * mean[j] + mean[i] * c[j] - c[i] * c[j]);
        let squared = self.squared_coefficient()?;
        let second = (&Matrix::identity(size * size) - &squared).inverse()?.times(drift.as_slice());
        Some((mean, second[..size].to_vec()))
    }
}

impl Theory for Multiplicative<'_> {
    fn obstacle(&self, power: f64) -> Option<String> {
        let order = power / self.power;
        let (growth, is_well_identified) = match order {
            _ if self.dynamics.intercept[0] == 0.0 => {
                return Some("the volatility is integrated".into());
            }
            1.0 => (self.dynamics.persistence(), true),
            2.0 => (self.squared_coefficient().and_then(|squared| squared.spectral_radius()), true),
            _ if self.dynamics.own.rows() == 1 => {
                let coefficient =
                    |z| self.dynamics.coefficient(1.0, &self.news(z))[(0, 0)].abs().powf(order);
                (
                    Some(
                        self.nodes
                            .iter()
                            .filter(|node| node.1 > 0.0)
                            .map(|&(z, p)| p * coefficient(z))
                            .sum(),
                    ),
                    true,
                )
            }
            ..1.0 => (self.dynamics.persistence(), false),
            ..2.0 => {
                (self.squared_coefficient().and_then(|squared| squared.spectral_radius()), false)
            }
            _ => (None, false),
        };
        match growth {
            Some(growth) if growth < 1.0 - 1e-10 => None,
            Some(growth) if is_well_identified => Some(format!(
                "the moment of order {power} grows by {growth:.5} each period, and that must be below 1"
            )),
            _ => Some(format!(
                "or may not, as no known condition assures the moment of order {power} at these values"
            )),
        }
    }

    fn scale_moment(&self, power: f64) -> Option<f64> {
        match power / self.power {
            1.0 => Some(self.dynamics.long_run()?[0]),
            2.0 => Some(self.state_moments()?.1[0]),
            _ => None,
        }
    }

    fn cross_moments(&self, power: f64, lags: usize) -> Option<Vec<f64>> {
        let (mean, with_first) = self.state_moments().filter(|_| power == self.power)?;
        let unit = law_moment(self.filter, power);
        let tilted: Vec<f64> = (0..self.dynamics.news_means.len())
            .map(|k| self.expect(|z| z.abs().powf(power) * self.news(z)[k]))
            .collect();
        let (mut moment, mut coefficient) = (with_first, self.dynamics.coefficient(unit, &tilted));
        let cross = |_| {
            moment = coefficient
                .times(&moment)
                .iter()
                .zip(&self.dynamics.intercept)
                .map(|(x, c)| x + c * unit * mean[0])
                .collect();
            coefficient = self.dynamics.expected();
            moment[0]
        };
        Some((0..lags).map(cross).collect())
    }
}
