//! The scores of the volatilities, given their correlations.

use autodiff::{dot, sum};
use linalg_kit::lower_triangle;

use crate::Real;
use crate::several::symmetric::Ldl;
use crate::several::{Elliptical, Small};

/// A correlation matrix with what the scores need from it.
#[derive(Clone, Debug)]
pub(super) struct Correlated<R> {
    pub(super) matrix: Small<R>,
    pub(super) inverse: Small<R>,
    pub(super) ln_determinant: R,
    pub(super) law: Elliptical<R>,
}

impl<R: Real> Correlated<R> {
    pub(super) fn new(matrix: &[R], law: Elliptical<R>) -> Self {
        let ldl = Ldl::new(matrix, law.series());
        Self {
            matrix: matrix.into(),
            inverse: ldl.inverse().into(),
            ln_determinant: ldl.ln_determinant(),
            law,
        }
    }

    /// The terms zᵢ(R⁻¹z)ᵢ, whose sum is z′R⁻¹z.
    #[inline(always)]
    pub(super) fn terms(&self, z: &[R]) -> Small<R> {
        self.inverse.chunks(z.len()).zip(z).map(|(row, &own)| own * dot(row, z)).collect()
    }

    /// The derivatives of the log density with respect to the log standard deviations.
    #[inline(always)]
    pub(super) fn scores(&self, z: &[R]) -> Small<R> {
        let mut terms = self.terms(z);
        let weight = self.law.weight(sum(terms.iter().copied()));
        for term in &mut terms {
            *term = weight * *term - 1.0;
        }
        terms
    }

    /// The covariance of those scores.
    pub(super) fn fisher(&self) -> Vec<R> {
        let size = self.law.series();
        let share = self.law.efficiency();
        let entry = |((i, j), &rho): ((usize, usize), &R)| {
            share * (rho * self.inverse[i * size + j] + f64::from(i == j)) + share - 1.0
        };
        lower_triangle(size).zip(&self.matrix).map(entry).collect()
    }

    pub(super) fn log_density(&self, z: &[R], ln_variances: R) -> R {
        self.law.log_density(self.ln_determinant + ln_variances, sum(self.terms(z)))
    }
}
