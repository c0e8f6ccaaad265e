//! The end of a search.

use linalg_kit::Matrix;

use super::vector::{dot, vector};

/// Two searches that end closer than this in value have found the same maximum.
const SAME_VALUE: f64 = 1e-7;
/// What a search that converged may fall short of one that did not, and still be preferred.
const WORTH_OF_CONVERGENCE: f64 = 1e-5;

/// Where a search ended.
#[derive(Clone, Debug)]
pub struct Maximum {
    pub(crate) point: Vec<f64>,
    pub(crate) value: f64,
    pub(super) gradient: Vec<f64>,
    pub(crate) hessian: Matrix,
    pub(crate) converged: bool,
    pub(crate) iterations: usize,
    pub(crate) on_kink: bool,
    pub(crate) on_bound: bool,
}

impl Maximum {
    /// A search that has not moved yet. Without coordinates, there is nothing to do.
    pub(super) fn starting_at(point: Vec<f64>, value: f64) -> Self {
        Self {
            converged: point.is_empty(),
            point,
            value,
            gradient: Vec::new(),
            hessian: Matrix::default(),
            iterations: 0,
            on_kink: false,
            on_bound: false,
        }
    }

    /// The log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.value
    }

    /// Whether the optimality conditions were checked, and hold.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Whether a bound or an inequality holds with equality.
    pub fn is_at_bound(&self) -> bool {
        self.on_bound
    }

    /// Whether the point lies on a kink of the log-likelihood.
    pub fn is_at_kink(&self) -> bool {
        self.on_kink
    }

    /// The better of two searches. Among equals, one that converged wins.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let margin = match (self.converged, other.converged) {
            (false, true) => -WORTH_OF_CONVERGENCE,
            (true, false) => WORTH_OF_CONVERGENCE,
            _ => SAME_VALUE,
        };
        if other.value > self.value + margin { other } else { self }
    }

    /// Whether another search has come within two standard errors, to a value so like the quadratic
    /// model's that it would end here.
    pub(super) fn attracts(&self, other: &Self, sizes: &[f64]) -> bool {
        let shift = vector(sizes.len(), |i| other.point[i] - self.point[i]);
        let bend = -0.5 * self.hessian.quadratic(&shift);
        let drop = bend - dot(&self.gradient, &shift);
        drop.max(bend) < 2.0
            && (self.value - other.value - drop).abs() < 0.2 * drop
            && shift.iter().zip(sizes).all(|(shift, size)| shift.abs() < 0.1 * size)
    }
}
