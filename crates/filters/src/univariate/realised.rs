//! Realised GARCH in logarithms: Hansen, Huang and Shek (2012).
//!
//! ```text
//! ln σ²ₜ₊₁ = ω + β ln σ²ₜ + γ ln xₜ
//! ln xₜ    = ξ + φ ln σ²ₜ + τ₁zₜ + τ₂(z²ₜ − 1) + uₜ,   uₜ normal
//! ```
//!
//! x is a realised measure of the variance.

use autodiff::Information;

use super::last_period::{LastPeriod, information};
use crate::{Distribution, Real, Residual, Row, Scale, Step};

/// The column of a row that holds ln x.
const LN_REALISED: usize = 1;
/// The column that is 1 if x was measured, and otherwise 0.
const IS_MEASURED: usize = 2;

/// The measurement equation: ln x = ξ + φ ln σ² + τ₁z + τ₂(z² − 1) + u, with u normal.
#[derive(Clone, Copy, Debug)]
pub struct Measurement<R> {
    /// ξ.
    pub intercept: R,
    /// φ.
    pub slope: R,
    /// τ₁ and τ₂.
    pub tau: [R; 2],
    /// The standard deviation of u.
    pub sigma: R,
}

impl<R: Real> Measurement<R> {
    /// The expectation of ln x, given ln σ² and z.
    pub fn expected(&self, ln_variance: R, z: R) -> R {
        self.intercept
            + self.slope * ln_variance
            + self.tau[0] * z
            + self.tau[1] * (z.square() - 1.0)
    }
}

/// The realised GARCH filter. The state is ln σ². A row holds the return, ln x, and 1 if x was
/// measured. A missing x has no term in the likelihood, and ln x is replaced by its expectation
/// given the earlier dates.
#[derive(Clone, Debug)]
pub struct Realised<R = f64> {
    /// The mean.
    pub mu: R,
    /// ω, γ and β.
    pub weights: [R; 3],
    /// How x measures the variance.
    pub measurement: Measurement<R>,
    /// The distribution of the innovations, which has unit variance.
    pub distribution: Distribution<R>,
    /// The first σ².
    pub first: R,
}

impl<R: Real> Realised<R> {
    /// The next ln σ².
    #[inline(always)]
    pub fn respond(&self, ln_variance: R, ln_realised: R) -> R {
        let [omega, gamma, beta] = self.weights;
        omega + gamma * ln_realised + beta * ln_variance
    }

    /// The expectation of ln x, before the return is known.
    #[inline(always)]
    pub fn expected_ln_realised(&self, ln_variance: R) -> R {
        self.measurement.intercept + self.measurement.slope * ln_variance
    }

    #[doc(hidden)] // former name
    #[inline(always)]
    pub fn usual(&self, ln_variance: R) -> R {
        self.expected_ln_realised(ln_variance)
    }

    #[inline(always)]
    fn last_period(&self, state: &[R], row: Row<R>) -> (LastPeriod<R>, Option<Residual<R>>) {
        let last = LastPeriod::of(state, row, self.mu, |state, next| {
            next[0] = self.respond(state[0], self.expected_ln_realised(state[0]))
        });
        let residual =
            last.error.map(|error| Residual { error, scale: Scale::LnSquared(last.state[0]) });
        (last, residual)
    }

    /// The log density of the return alone.
    pub fn log_density_of_return(&self, state: &[R], row: Row<R>) -> R {
        let (last, residual) = self.last_period(state, row);
        residual
            .map_or(R::zero(), |residual| self.distribution.log_density(residual) + last.ln_scaling)
    }

    /// The error u of the measurement equation, or `None` if the return is missing.
    pub fn measurement_error(&self, state: &[R], row: Row<R>) -> Option<Residual<R>> {
        let (last, residual) = self.last_period(state, row);
        let error =
            row.values[LN_REALISED] - self.measurement.expected(last.state[0], residual?.z());
        Some(Residual { error, scale: Scale::Squared(self.measurement.sigma.square()) })
    }
}

impl<R: Real> Step<R> for Realised<R> {
    fn start(&self, state: &mut [R]) {
        state[0] = self.first.ln();
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let (last, _) = self.last_period(state, row);
        let ln_variance = last.state[0];
        next[0] = self.respond(
            ln_variance,
            row.values[LN_REALISED]
                + row.values[IS_MEASURED].complement() * self.expected_ln_realised(ln_variance),
        );
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let normal =
            Distribution::unchecked(dists::Family::Normal, dists::Scaling::UnitVariance, &[]);
        let of_measure = self
            .measurement_error(state, row)
            .map_or(R::zero(), |error| row.values[IS_MEASURED] * normal.log_density(error));
        self.log_density_of_return(state, row) + of_measure
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        let (_, residual) = self.last_period(state, row);
        let mut found = information(&self.distribution, residual);
        if let Some(Residual { error, scale }) = self.measurement_error(state, row) {
            let at = found.quantities.len();
            found.quantities.extend([error / scale.value().frozen(), scale.ln_squared()]);
            found.weights.extend([
                (at, at, row.values[IS_MEASURED]),
                (at + 1, at + 1, row.values[IS_MEASURED] * 0.5),
            ]);
        }
        Some(found)
    }
}
