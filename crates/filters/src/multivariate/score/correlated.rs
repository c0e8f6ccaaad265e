//! The scores of the log standard deviations, given the correlation matrix R.
//!
//! ```text
//! ∂ℓ/∂ ln σᵢ = w zᵢ(R⁻¹z)ᵢ − 1
//! ```
//!
//! The weight w is 1 under the normal distribution, and (ν + N)/(ν − 2 + z′R⁻¹z) under the t.

use autodiff::{dot, sum};
use linalg_kit::lower_triangle;

use crate::Real;
use dists::Elliptical;
use dists::internal::symmetric::Ldl;
use dists::internal::symmetric::Small;

/// A correlation matrix with what the scores need from it.
#[derive(Clone, Debug)]
pub(super) struct Correlated<R> {
    pub(super) matrix: Small<R>,
    pub(super) inverse: Small<R>,
    pub(super) ln_determinant: R,
    pub(super) distribution: Elliptical<R>,
}

impl<R: Real> Correlated<R> {
    pub(super) fn new(matrix: &[R], distribution: Elliptical<R>) -> Self {
        let ldl = Ldl::new(matrix, distribution.series());
        Self {
            matrix: matrix.into(),
            inverse: ldl.inverse().into(),
            ln_determinant: ldl.ln_determinant(),
            distribution,
        }
    }

    /// The terms zᵢ(R⁻¹z)ᵢ, whose sum is z′R⁻¹z.
    #[inline(always)]
    pub(super) fn terms(&self, z: &[R]) -> Small<R> {
        self.inverse.chunks(z.len()).zip(z).map(|(row, &z_i)| z_i * dot(row, z)).collect()
    }

    /// The derivatives of the log density with respect to the log standard deviations.
    #[inline(always)]
    pub(super) fn scores(&self, z: &[R]) -> Small<R> {
        let mut terms = self.terms(z);
        let weight = self.distribution.weight(sum(terms.iter().copied()));
        for term in &mut terms {
            *term = weight * *term - 1.0;
        }
        terms
    }

    /// The Fisher information of the log standard deviations, which is the covariance of
    /// [`Self::scores`], as a vech.
    pub(super) fn fisher(&self) -> Vec<R> {
        let size = self.distribution.series();
        let share = self.distribution.efficiency();
        let entry = |((i, j), &rho): ((usize, usize), &R)| {
            share * (rho * self.inverse[i * size + j] + f64::from(i == j)) + share - 1.0
        };
        lower_triangle(size).zip(&self.matrix).map(entry).collect()
    }

    /// The log density of the errors, from z and the sum of the log variances.
    pub(super) fn log_density(&self, z: &[R], ln_variances: R) -> R {
        self.distribution.log_density(self.ln_determinant + ln_variances, sum(self.terms(z)))
    }
}
