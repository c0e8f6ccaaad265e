//! The result of a local search.

use linalg_kit::Matrix;

use super::vector::{dot, vector};

/// Two searches that end closer than this in value have found the same maximum.
const SAME_VALUE: f64 = 1e-7;
/// A search that converged is preferred to one that did not, even if it is lower by up to this
/// much.
const WORTH_OF_CONVERGENCE: f64 = 1e-5;

/// A point is near a maximum if the log-likelihood is predicted to fall by less than this, which is
/// two standard errors, and if no coordinate differs by more than `NEARBY_SHARE` of its size.
const NEARBY_FALL: f64 = 2.0;
const NEARBY_SHARE: f64 = 0.1;
/// The quadratic model holds at a point if it predicts the fall to within this share.
const PREDICTION_ERROR: f64 = 0.2;

/// Where a local search ended. It is a local maximum only if it has [converged](Self::converged).
/// [`Problem::values`](crate::Problem::values) gives its parameters.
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

    /// Whether another search is bound to end at this maximum: it is nearby, and its value is close
    /// to what the quadratic model around this maximum predicts.
    pub(super) fn attracts(&self, other: &Self, sizes: &[f64]) -> bool {
        let shift = vector(sizes.len(), |i| other.point[i] - self.point[i]);
        let from_curvature = -0.5 * self.hessian.quadratic(&shift);
        let predicted_fall = from_curvature - dot(&self.gradient, &shift);
        predicted_fall.max(from_curvature) < NEARBY_FALL
            && (self.value - other.value - predicted_fall).abs() < PREDICTION_ERROR * predicted_fall
            && shift.iter().zip(sizes).all(|(shift, size)| shift.abs() < NEARBY_SHARE * size)
    }
}
