//! Updates of a Hessian from the change in the gradient over one step.

use linalg_kit::Matrix;

use super::vector::{Vector, dot, times, vector};

/// If the cosine between the step and the residual is below this, a rank-one update would be mostly
/// rounding.
const LEAST_COSINE: f64 = 1e-4;

/// A point with its gradient.
pub(super) struct Evaluated<'a> {
    pub(super) point: &'a [f64],
    pub(super) gradient: &'a [f64],
}

/// A step, and the part of the gradient's change that the Hessian did not predict.
pub(super) struct Secant<'a> {
    hessian: &'a Matrix,
    step: Vector,
    /// The change in the gradient that the Hessian predicted.
    predicted: Vector,
    /// The actual change in the gradient less the predicted one.
    residual: Vector,
}

impl<'a> Secant<'a> {
    /// For the step from `old` to `new`. The Hessian is that at `old`.
    pub(super) fn new(hessian: &'a Matrix, old: Evaluated, new: Evaluated) -> Self {
        let step = vector(new.point.len(), |i| new.point[i] - old.point[i]);
        let predicted = times(hessian, &step);
        let residual = vector(step.len(), |i| new.gradient[i] - old.gradient[i] - predicted[i]);
        Self { hessian, step, predicted, residual }
    }

    fn plus(&self, change: impl Fn(usize, usize) -> f64) -> Matrix {
        Matrix::from_fn(self.step.len(), self.step.len(), |i, j| {
            self.hessian[(i, j)] + change(i, j)
        })
    }

    /// The symmetric rank-one update, which is skipped where it would be unstable.
    pub(super) fn rank_one(&self, scales: &[f64]) -> Matrix {
        let length = |x: &[f64], power: i32| {
            x.iter().zip(scales).map(|(x, s)| (x * s.powi(power)).powi(2)).sum::<f64>().sqrt()
        };
        let along = dot(&self.residual, &self.step);
        let is_stable =
            along.abs() > LEAST_COSINE * length(&self.residual, -1) * length(&self.step, 1);
        self.plus(|i, j| if is_stable { self.residual[i] * self.residual[j] / along } else { 0.0 })
    }

    /// The Hessian at the end of the step, if the function is a cubic. Along a cubic the Hessian
    /// changes linearly, so the change over the whole step explains twice the residual. Of all such
    /// changes this is the smallest, in the metric of the Hessian itself.
    pub(super) fn cubic(&self) -> Matrix {
        let Self { step, predicted: c, residual, .. } = self;
        let along = dot(residual, step);
        let curvature = dot(c, step);
        self.plus(|i, j| {
            2.0 * (residual[i] * c[j] + c[i] * residual[j] - along * c[i] * c[j] / curvature)
                / curvature
        })
    }
}
