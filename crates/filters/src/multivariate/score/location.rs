//! The score-driven multivariate location model: D'Innocenzo, ch. 2.
//!
//! ```text
//! μₜ₊₁ = ω + Φ(μₜ − ω) + Kvₜ/(1 + vₜ′Ω⁻¹vₜ/ν),   vₜ = yₜ − μₜ
//! ```
//!
//! The errors v are multivariate t with scale matrix Ω, so a large error has a bounded effect.

use autodiff::{Information, sum};

use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Ldl;
use dists::internal::symmetric::Small;

/// μ′ = ω + Φ(μ − ω) + Kv/(1 + v′Ω⁻¹v/ν), with v = y − μ. The state is μ − ω.
#[derive(Clone, Debug)]
pub struct Location<R = f64> {
    omega: Vec<R>,
    phi: Vec<R>,
    gain: Vec<R>,
    scale: Vec<R>,
    factor: Ldl<R>,
    distribution: Elliptical<R>,
}

impl<R: Real> Location<R> {
    /// `scale` is Ω, the scale matrix of the distribution. Under the normal distribution the filter
    /// is linear.
    pub fn new(
        scale: &[R],
        omega: &[R],
        phi: &[R],
        gain: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        Self {
            omega: omega.to_vec(),
            phi: phi.to_vec(),
            gain: gain.to_vec(),
            scale: scale.to_vec(),
            factor: Ldl::new(scale, omega.len()),
            distribution: Elliptical::unit_scale(omega.len(), distribution.nu()),
        }
    }

    #[inline(always)]
    fn errors(&self, state: &[R], row: Row<R>) -> Small<R> {
        row.values
            .iter()
            .zip(&self.omega)
            .zip(state)
            .map(|((&y, &omega), &x)| y - omega - x)
            .collect()
    }

    /// Writes the state that follows these errors.
    #[inline(always)]
    fn respond(&self, state: &[R], errors: &[R], next: &mut [R]) {
        let weight =
            self.distribution.nu().map_or(R::one(), |nu| nu / (nu + self.factor.quadratic(errors)));
        for i in 0..next.len() {
            next[i] = row_times(&self.phi, i, state) + row_times(&self.gain, i, errors) * weight;
        }
    }
}

/// Row i of a matrix that is stored column by column, times x.
#[inline(always)]
fn row_times<R: Real>(matrix: &[R], i: usize, x: &[R]) -> R {
    sum(x.iter().enumerate().map(|(j, &entry)| matrix[j * x.len() + i] * entry))
}

impl<R: Real> Step<R> for Location<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::zero());
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.respond(state, &self.errors(state, row), next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.distribution.log_density(
            self.factor.ln_determinant(),
            self.factor.quadratic(&self.errors(state, row)),
        )
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.distribution.information(&self.errors(state, row), &self.scale))
    }
}

impl<R> Sealed for Location<R> {}

impl<R: Real> MultivariateFilter<R> for Location<R> {
    fn states(&self) -> usize {
        self.omega.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.distribution
    }

    /// The covariance of the errors. For ν ≤ 2 it does not exist, and the scale matrix is returned.
    fn covariance(&self, _: &[R]) -> Vec<R> {
        let exists = |nu: R| (-nu + 2.0).negative();
        let factor = self.distribution.nu().map_or(R::one(), |nu| {
            exists(nu) * 2.0 / (nu - 2.0 + exists(nu).complement() * 2.0) + 1.0
        });
        self.scale.iter().map(|&x| x * factor).collect()
    }

    fn mean(&self, state: &[R]) -> Vec<R> {
        self.omega.iter().zip(state).map(|(&omega, &x)| omega + x).collect()
    }

    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        // The response is odd in the errors, whose distribution is symmetric.
        let mut next = state.to_vec();
        self.respond(state, &vec![R::zero(); state.len()], &mut next);
        Some(next)
    }
}
