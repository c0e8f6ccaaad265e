//! Moments of equations in σᵖ. The state follows x′ = c + A(z)x with independent random matrices,
//! so its first two moments solve linear systems.

use dists::Residual;
use estimation::Matrix;
use filters::univariate::Filter;
use linalg_kit::{Kronecker, Operator};

use super::theory::{Theory, innovation_moment};
use crate::process::dynamics::Dynamics;

/// The second moments of a longer state would take a system of over 1,600 equations.
const MOST_STATES: usize = 40;
/// A moment exists if its growth is below this. The margin allows for the rounding of a growth that is exactly 1.
const SHRINKING: f64 = 1.0 - 1e-10;

pub struct Multiplicative<'a> {
    filter: &'a Filter,
    dynamics: Dynamics,
    power: f64,
    /// The quadrature over the innovations, as (z, probability).
    nodes: Vec<(f64, f64)>,
}

impl<'a> Multiplicative<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        Self {
            filter,
            dynamics: Dynamics::new(filter),
            power: filter.equation().link().power(),
            nodes: filter.distribution().quadrature(),
        }
    }

    fn shocks(&self, z: f64) -> Vec<f64> {
        self.filter.shock_terms(Residual::standard(z))[..self.dynamics.shock_means.len()].to_vec()
    }

    /// E g(z), for a g that grows at most as |z|²ᵖ. That part is integrated in closed form, since the
    /// quadrature is slow to converge on it when ν is just above 2p.
    fn expect(&self, g: impl Fn(f64) -> f64) -> f64 {
        let order = 2.0 * self.power;
        let far = 1e12_f64;
        let exact = self.filter.distribution().power_moments(order);
        let distribution = self.filter.distribution();
        let is_fat = distribution.tail_index().is_some()
            && distribution.family().is_symmetric()
            && exact[0].is_finite();
        let growth = [-far, far].map(|z| if is_fat { g(z) / far.powf(order) } else { 0.0 });
        let rest = self
            .nodes
            .iter()
            .filter(|&&(_, p)| p > 0.0)
            .map(|&(z, p)| p * (g(z) - growth[usize::from(z > 0.0)] * z.abs().powf(order)));
        rest.sum::<f64>() + if is_fat { autodiff::dot(&growth, &exact) } else { 0.0 }
    }

    /// E A(z) ⊗ A(z), unless it is too large.
    fn squared_coefficient(&self) -> Option<Matrix> {
        if self.dynamics.transition.rows() > MOST_STATES {
            return None;
        }
        let mean = self.dynamics.expected();
        let means = &self.dynamics.shock_means;
        let covariance = Matrix::from_fn(means.len(), means.len(), |i, j| {
            self.expect(|z| (self.shocks(z)[i] - means[i]) * (self.shocks(z)[j] - means[j]))
        });
        let mut square = Kronecker::new(&mean, &mean).dense();
        for (i, x) in self.dynamics.shocks.sandwich(&covariance).as_slice().iter().enumerate() {
            square[(i, 0)] += x;
        }
        Some(square)
    }

    /// E x, and E x₁x.
    fn state_moments(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let mean = self.dynamics.long_run()?;
        let c = &self.dynamics.intercept;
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
        // A growth below 1 assures the moment. Where it is exact, a growth of 1 or more also rules the moment out.
        let (growth, is_exact) = match order {
            _ if self.dynamics.intercept[0] == 0.0 => {
                return Some("the volatility is integrated".into());
            }
            1.0 => (self.dynamics.persistence(), true),
            2.0 => (self.squared_coefficient().and_then(|squared| squared.spectral_radius()), true),
            _ if self.dynamics.transition.rows() == 1 => {
                let coefficient =
                    |z| self.dynamics.coefficient(1.0, &self.shocks(z))[(0, 0)].abs().powf(order);
                (
                    Some(
                        self.nodes
                            .iter()
                            .filter(|&&(_, p)| p > 0.0)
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
            Some(growth) if growth < SHRINKING => None,
            Some(growth) if is_exact => Some(format!(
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
        let unit = innovation_moment(self.filter, power);
        let tilted: Vec<f64> = (0..self.dynamics.shock_means.len())
            .map(|k| self.expect(|z| z.abs().powf(power) * self.shocks(z)[k]))
            .collect();
        let mut moment = with_first;
        let mut coefficient = self.dynamics.coefficient(unit, &tilted);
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
