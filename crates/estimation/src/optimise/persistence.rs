//! Curved steps for a recursion's beta β and the weights that are averaged over it.
//!
//! Such a likelihood is far nearer to a quadratic in ln(1 − β) and in each weight over 1 − β. The
//! search works in those coordinates, while bounds and results stay in the plain ones.

use linalg_kit::Matrix;

/// Nearer to 1 than this, the coordinates are too close to singular.
const LARGEST_MEMORY: f64 = 0.9999;

/// The axis of β, and those of the weights.
#[derive(Clone, Debug)]
pub(crate) struct LogPersistence {
    pub(crate) beta: usize,
    pub(crate) weights: Vec<usize>,
}

impl LogPersistence {
    pub(super) fn applies(&self, point: &[f64]) -> bool {
        point[self.beta] < LARGEST_MEMORY
    }

    /// Adds the curvature that bending a step gives to the function.
    pub(super) fn add_curvature(&self, point: &[f64], gradient: &[f64], hessian: &mut Matrix) {
        let beta = self.beta;
        let rest = 1.0 - point[beta];
        hessian[(beta, beta)] -= gradient[beta] / rest;
        for &weight in &self.weights {
            hessian[(beta, weight)] -= gradient[weight] / rest;
            hessian[(weight, beta)] -= gradient[weight] / rest;
            hessian[(beta, beta)] -= gradient[weight] * point[weight] / (rest * rest);
        }
    }

    /// Bends a step from `point`.
    pub(super) fn bend(&self, point: &[f64], step: &mut [f64]) {
        let rest = 1.0 - point[self.beta];
        let share = step[self.beta] / rest;
        let change = (-share).exp_m1();
        step[self.beta] = -rest * change;
        for &weight in &self.weights {
            let straight = step[weight] + point[weight] * share;
            step[weight] = straight + (point[weight] + straight) * change;
        }
    }
}
