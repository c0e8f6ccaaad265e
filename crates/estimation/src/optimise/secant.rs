//! Corrections of a Hessian by how the gradient changed over one step.

use linalg_kit::Matrix;

use super::vector::{Vector, dot, times, vector};

/// Below this cosine between the step and the miss, a rank-one update would be mostly rounding.
const LEAST_COSINE: f64 = 1e-4;

/// A step, and the part of the gradient's change that the Hessian did not predict.
pub(super) struct Secant<'a> {
    hessian: &'a Matrix,
    step: Vector,
    predicted: Vector,
    miss: Vector,
}

impl<'a> Secant<'a> {
    /// From two points, each with its gradient.
    pub(super) fn new(hessian: &'a Matrix, old: [&[f64]; 2], new: [&[f64]; 2]) -> Self {
        let step = vector(new[0].len(), |i| new[0][i] - old[0][i]);
        let predicted = times(hessian, &step);
        let miss = vector(step.len(), |i| new[1][i] - old[1][i] - predicted[i]);
        Self { hessian, step, predicted, miss }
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
        let along = dot(&self.miss, &self.step);
        let is_stable = along.abs() > LEAST_COSINE * length(&self.miss, -1) * length(&self.step, 1);
        self.plus(|i, j| if is_stable { self.miss[i] * self.miss[j] / along } else { 0.0 })
    }

    /// From the Hessian at the start, the one at the end of the step, were the function a cubic: the least
    /// change in the Hessian's own metric that explains twice the miss.
    pub(super) fn cubic(&self) -> Matrix {
        let Self { step, predicted: c, miss, .. } = self;
        let (along, bend) = (dot(miss, step), dot(c, step));
        self.plus(|i, j| {
            2.0 * (miss[i] * c[j] + c[i] * miss[j] - along * c[i] * c[j] / bend) / bend
        })
    }
}
