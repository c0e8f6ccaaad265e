//! A volatility equation in matrix form, which gives its persistence and its long-run level.
//!
//! ```text
//! xₜ₊₁ = c + Axₜ + Bnₜ
//! ```
//!
//! x is the state, whose first entry is σᵖ or ln σ², and n is the vector of shock terms.

use estimation::Matrix;
use filters::univariate::{Filter, Link};
use model_core::affine::Affine;

/// So many bisections exhaust the precision of a floating-point number.
const BISECTIONS: usize = 60;
/// Lag weights whose sum is this close to 1 are those of an integrated equation, but for rounding.
const UNIT_ROOT_MARGIN: f64 = 1e-10;

pub struct Dynamics {
    /// c.
    pub(crate) intercept: Vec<f64>,
    /// A.
    pub(crate) transition: Matrix,
    /// B.
    pub(crate) shocks: Matrix,
    /// The expectations of the shock terms at σ = 1.
    pub(crate) shock_means: Vec<f64>,
    /// Whether the shock terms are proportional to σᵖ. They are, unless the equation is in logarithms.
    pub(crate) is_multiplicative: bool,
    /// Whether the equation is in ARCH(∞) form, so that the state only carries past shock terms forward.
    is_distributed: bool,
}

impl Dynamics {
    pub fn new(filter: &Filter) -> Self {
        let equation = filter.equation();
        if equation.is_custom() {
            let (intercept, slope) = super::expected_step::line(filter);
            return Self {
                intercept: vec![intercept],
                transition: Matrix::from_rows(&[[slope]]),
                shocks: Matrix::zeros(1, 1),
                shock_means: vec![0.0],
                is_multiplicative: true,
                is_distributed: false,
            };
        }
        let states = equation.states();
        let terms = equation.terms().len();
        let Affine { intercept, slopes } = Affine::of(states + terms, |input| {
            let mut next = vec![0.0; states];
            equation.apply(&input[..states], &input[states..], None, &mut next);
            next
        });
        Self {
            transition: Matrix::from_fn(states, states, |i, j| slopes[(i, j)]),
            shocks: Matrix::from_fn(states, terms, |i, k| slopes[(i, states + k)]),
            shock_means: filter.expected_shock_terms(1.0)[..terms].to_vec(),
            is_multiplicative: !matches!(equation.link(), Link::Log(_)),
            is_distributed: equation.distributed_lags() > 0,
            intercept,
        }
    }

    /// weight × A + Bn e₁′, where n is `shocks` at σ = 1. With a weight of 1, it is the random matrix that multiplies
    /// the state of a multiplicative equation.
    pub(crate) fn coefficient(&self, weight: f64, shocks: &[f64]) -> Matrix {
        let mut coefficient = &self.transition * weight;
        let added = self.shocks.times(shocks);
        for (i, added) in added.iter().enumerate() {
            coefficient[(i, 0)] += added;
        }
        coefficient
    }

    /// The matrix that moves the expected state.
    pub(crate) fn expected(&self) -> Matrix {
        if self.is_multiplicative {
            self.coefficient(1.0, &self.shock_means)
        } else {
            self.transition.clone()
        }
    }

    /// The expected weight of each lag of σᵖ in an ARCH(∞) equation, if none is negative. These weights save computing
    /// the eigenvalues of a matrix that may have a thousand rows.
    fn lag_weights(&self) -> Option<Vec<f64>> {
        let weights = self.is_distributed.then(|| self.shocks.times(&self.shock_means))?;
        weights.iter().all(|&weight| weight >= 0.0 && weight.is_finite()).then_some(weights)
    }

    pub(crate) fn persistence(&self) -> Option<f64> {
        let Some(weights) = self.lag_weights() else { return self.expected().spectral_radius() };
        // The persistence is the r at which Σ weight × r^−lag is 1. That sum decreases in r, so bisection finds it.
        let mut low = 0.0;
        let mut high = weights.iter().sum::<f64>().max(1.0);
        for _ in 0..BISECTIONS {
            let root = (low + high) / 2.0;
            let total = weights.iter().rev().fold(0.0, |total, weight| (total + weight) / root);
            if total > 1.0 { low = root } else { high = root }
        }
        Some(low)
    }

    /// The mean of the state, if the equation is stationary.
    pub fn long_run(&self) -> Option<Vec<f64>> {
        if let Some(mut state) = self.lag_weights() {
            let fading = Some(1.0 - state.iter().sum::<f64>())
                .filter(|&fading| fading > UNIT_ROOT_MARGIN)?;
            let level = self.intercept[0] / fading;
            let mut pending = 0.0;
            for entry in state.iter_mut().rev() {
                pending += *entry * level;
                *entry = pending;
            }
            state[0] = level;
            return Some(state);
        }
        let mut drift = self.intercept.clone();
        if !self.is_multiplicative {
            for (drift, shock) in drift.iter_mut().zip(self.shocks.times(&self.shock_means)) {
                *drift += shock;
            }
        }
        Affine { intercept: drift, slopes: self.expected() }.fixed_point()
    }

    /// For an equation in logarithms, the effect of each shock term on ln σ², one period later and onwards.
    pub(crate) fn impulse_responses(&self) -> impl Iterator<Item = Vec<f64>> {
        let mut reader: Vec<f64> = (0..self.transition.rows()).map(|i| f64::from(i == 0)).collect();
        let transition = self.transition.transpose();
        let shocks = self.shocks.transpose();
        std::iter::repeat_with(move || {
            let response = shocks.times(&reader);
            reader = transition.times(&reader);
            response
        })
    }
}
