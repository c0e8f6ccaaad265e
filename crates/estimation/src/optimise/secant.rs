//! Corrections of a Hessian by how the gradient changed over one step.

use autodiff::dot;
use linalg_kit::Matrix;

/// A step, and the part of the gradient's change that the Hessian did not predict.
pub(super) struct Secant<'a> {
    hessian: &'a Matrix,
    step: Vec<f64>,
    predicted: Vec<f64>,
    miss: Vec<f64>,
}

impl<'a> Secant<'a> {
    /// From two points, each with its gradient.
    pub(super) fn new(hessian: &'a Matrix, old: [&[f64]; 2], new: [&[f64]; 2]) -> Self {
        let step: Vec<f64> = new[0].iter().zip(old[0]).map(|(new, old)| new - old).collect();
        let predicted = hessian.times(&step);
        let miss = (0..step.len()).map(|i| new[1][i] - old[1][i] - predicted[i]).collect();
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
        let is_stable = along.abs() > 1e-4 * length(&self.miss, -1) * length(&self.step, 1);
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
