//! Curved steps for a recursion x′ = βx + Σ weight × shock.
//!
//! The log-likelihood of such a recursion is far nearer to a quadratic in ln(1 − β) and in weight /
//! (1 − β) than in β and the weights. So each step is a straight line in those coordinates, which
//! is a curve in the plain ones. Bounds and results stay in the plain coordinates.

use linalg_kit::Matrix;

/// For β nearer to 1 than this, the change of coordinates is almost singular, and is not used.
const LARGEST_BETA: f64 = 0.9999;

/// The axis of β, and those of the weights.
#[derive(Clone, Debug)]
pub(crate) struct LogPersistence {
    pub(crate) beta: usize,
    pub(crate) weights: Vec<usize>,
}

impl LogPersistence {
    pub(super) fn applies(&self, point: &[f64]) -> bool {
        point[self.beta] < LARGEST_BETA
    }

    /// Adds to the Hessian the second-order term of the change of coordinates.
    pub(super) fn add_curvature(&self, point: &[f64], gradient: &[f64], hessian: &mut Matrix) {
        let beta = self.beta;
        let one_minus_beta = 1.0 - point[beta];
        hessian[(beta, beta)] -= gradient[beta] / one_minus_beta;
        for &weight in &self.weights {
            hessian[(beta, weight)] -= gradient[weight] / one_minus_beta;
            hessian[(weight, beta)] -= gradient[weight] / one_minus_beta;
            hessian[(beta, beta)] -=
                gradient[weight] * point[weight] / (one_minus_beta * one_minus_beta);
        }
    }

    /// Turns a straight step from `point` into the curved step that sets out in the same direction.
    pub(super) fn bend(&self, point: &[f64], step: &mut [f64]) {
        let one_minus_beta = 1.0 - point[self.beta];
        let share = step[self.beta] / one_minus_beta;
        let change = (-share).exp_m1();
        step[self.beta] = -one_minus_beta * change;
        for &weight in &self.weights {
            let straight = step[weight] + point[weight] * share;
            step[weight] = straight + (point[weight] + straight) * change;
        }
    }
}
