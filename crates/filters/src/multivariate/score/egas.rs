//! EGAS: volatilities driven by the score of the multivariate density. See D'Innocenzo, ch. 4.
//!
//! ```text
//! Hₜ   = DₜRDₜ,   Dₜ = diag(exp fₜ)
//! fₜ₊₁ = ω + αsₜ + βfₜ,   sₜ = ∂ℓₜ/∂fₜ
//! ```
//!
//! The correlation of two series may move too: ρₜ = tanh γₜ, with γₜ₊₁ = δ + φγₜ + κ ∂ℓₜ/∂γₜ.

use std::borrow::Cow;

use autodiff::{Information, dot, sum};

use super::correlated::Correlated;
use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Small;
use dists::internal::symmetric::{Ldl, scaled};

/// f′ = ω + αs + βf, where f is the log standard deviations and s their score. The state is f, and
/// under a moving correlation then γ = artanh ρ.
#[derive(Clone, Debug)]
pub struct Egas<R = f64> {
    omega: Vec<R>,
    alpha: R,
    beta: R,
    constant: Correlated<R>,
    moving: Option<MovingCorrelation<R>>,
    /// The inverse of the scores' covariance, if they are scaled.
    scaling: Option<Vec<R>>,
}

/// γ′ = δ + φγ + κu, where u is the score of γ.
#[derive(Clone, Copy, Debug)]
struct MovingCorrelation<R> {
    delta: R,
    phi: R,
    kappa: R,
}

impl<R: Real> Egas<R> {
    /// With a constant correlation matrix.
    pub fn new(
        omega: &[R],
        alpha: R,
        beta: R,
        correlation: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        Self {
            omega: omega.to_vec(),
            alpha,
            beta,
            constant: Correlated::new(correlation, distribution),
            moving: None,
            scaling: None,
        }
    }

    /// Lets the correlation of two series follow its own score u: γ′ = δ + φγ + κu, with γ = artanh
    /// ρ. See D'Innocenzo, §4.6.
    pub fn with_moving_correlation(self, delta: R, phi: R, kappa: R) -> Self {
        Self { moving: Some(MovingCorrelation { delta, phi, kappa }), ..self }
    }

    /// Multiplies the volatilities' scores by the inverse of their Fisher information. See
    /// D'Innocenzo, eq. 4.19.
    pub fn with_inverse_fisher(self) -> Self {
        Self { scaling: Some(Self::inverse_fisher(&self.constant)), ..self }
    }

    fn inverse_fisher(correlated: &Correlated<R>) -> Vec<R> {
        Ldl::new(&correlated.fisher(), correlated.distribution.series()).inverse()
    }

    #[inline(always)]
    fn correlated(&self, state: &[R]) -> Cow<'_, Correlated<R>> {
        if self.moving.is_none() {
            return Cow::Borrowed(&self.constant);
        }
        // tanh γ.
        let rho = (((state[2] * 2.0).exp() + 1.0).recip() * 2.0).complement();
        let one = R::one();
        let determinant = rho.square().complement();
        let inverse = [one, -rho, -rho, one].map(|x| x / determinant)[..].into();
        Cow::Owned(Correlated {
            matrix: [one, rho, one][..].into(),
            inverse,
            ln_determinant: determinant.ln(),
            distribution: self.constant.distribution,
        })
    }

    #[inline(always)]
    fn standardised(state: &[R], errors: &[R]) -> Small<R> {
        errors.iter().zip(state).map(|(&error, &f)| error * (-f).exp()).collect()
    }

    /// The unscaled scores of the log standard deviations.
    pub fn scores(&self, state: &[R], errors: &[R]) -> Vec<R> {
        self.correlated(state).scores(&Self::standardised(state, errors)).to_vec()
    }

    /// The score of γ, for two series.
    fn correlation_score(correlated: &Correlated<R>, z: &[R]) -> R {
        let rho = correlated.matrix[1];
        let weight = correlated.distribution.weight(sum(correlated.terms(z)));
        let surprise = z[0] * z[1] * (rho.square() + 1.0) - rho * dot(z, z);
        rho + weight * surprise * correlated.inverse[0]
    }

    /// Writes the next state, from a score for each entry of the state.
    #[inline(always)]
    fn respond(&self, state: &[R], scores: &[R], next: &mut [R]) {
        for (i, &omega) in self.omega.iter().enumerate() {
            next[i] = omega + self.beta * state[i] + self.alpha * scores[i];
        }
        if let Some(MovingCorrelation { delta, phi, kappa }) = self.moving {
            next[2] = delta + phi * state[2] + kappa * scores[2];
        }
    }
}

impl<R: Real> Step<R> for Egas<R> {
    fn start(&self, state: &mut [R]) {
        for (i, &omega) in self.omega.iter().enumerate() {
            state[i] = omega / self.beta.complement();
        }
        if let Some(MovingCorrelation { delta, phi, .. }) = self.moving {
            state[2] = delta / phi.complement();
        }
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let z = Self::standardised(state, row.values);
        let correlated = self.correlated(state);
        let mut scores = correlated.scores(&z);
        if let Some(constant) = &self.scaling {
            let moving = self.moving.map(|_| Self::inverse_fisher(&correlated));
            let scaling = moving.as_ref().unwrap_or(constant);
            scores = scaling.chunks(z.len()).map(|row| dot(row, &scores)).collect();
        }
        if self.moving.is_some() {
            scores.push(Self::correlation_score(&correlated, &z));
        }
        self.respond(state, &scores, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let ln_variances = sum(state[..self.omega.len()].iter().copied()) * 2.0;
        self.correlated(state).log_density(&Self::standardised(state, row.values), ln_variances)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.distribution().information(row.values, &self.covariance(state)))
    }
}

impl<R> Sealed for Egas<R> {}

impl<R: Real> MultivariateFilter<R> for Egas<R> {
    fn states(&self) -> usize {
        self.omega.len() + usize::from(self.moving.is_some())
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.constant.distribution
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        let deviations: Small<R> = state[..self.omega.len()].iter().map(|f| f.exp()).collect();
        scaled(&self.correlated(state).matrix, &deviations)
    }

    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        let mut next = state.to_vec();
        self.respond(state, &vec![R::zero(); state.len()], &mut next);
        Some(next)
    }
}
