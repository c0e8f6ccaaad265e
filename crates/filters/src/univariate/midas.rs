//! GARCH-MIDAS: Engle, Ghysels and Sohn (2013).
//!
//! ```text
//! σ²ₜ   = τₜgₜ
//! ln τₜ = m + θ Σₖ wₖX₋ₖ
//! gₜ₊₁  = 1 − α − γ/2 − β + (α + γ I(εₜ < 0)) ε²ₜ/τₜ + βgₜ
//! ```
//!
//! X₋ₖ is a low-frequency variable, k of its own periods ago.

use autodiff::{Information, dot, sum};

use super::last_period::{LastPeriod, information};
use crate::{Distribution, Real, Residual, Row, Scale, Step};

/// The GARCH-MIDAS filter. The state is the short-run component g. A row holds the return, and then
/// X in the earlier periods from the latest back.
#[derive(Clone, Debug)]
pub struct Midas<R = f64> {
    mu: R,
    alpha: R,
    gamma: R,
    beta: R,
    m: R,
    /// θwₖ.
    slopes: Vec<R>,
    distribution: Distribution<R>,
}

impl<R: Real> Midas<R> {
    /// `weights` is α, γ and β. The lag weights wₖ are proportional to (1 − k/(K + 1))^(w − 1) for
    /// K lags, and sum to 1.
    pub fn new(
        mu: R,
        weights: [R; 3],
        [m, theta, w]: [R; 3],
        lags: usize,
        distribution: Distribution<R>,
    ) -> Self {
        // The lag weights are taken relative to the first, so that they cannot all underflow.
        let shapes: Vec<R> =
            (0..lags).map(|k| ((w - 1.0) * ((lags - k) as f64 / lags as f64).ln()).exp()).collect();
        let unit = theta / sum(shapes.iter().copied());
        let [alpha, gamma, beta] = weights;
        Self {
            mu,
            alpha,
            gamma,
            beta,
            m,
            slopes: shapes.iter().map(|&shape| shape * unit).collect(),
            distribution,
        }
    }

    /// The mean.
    pub fn mean(&self) -> R {
        self.mu
    }

    /// The distribution of the innovations, which has unit variance.
    pub fn distribution(&self) -> &Distribution<R> {
        &self.distribution
    }

    /// The long-run component τ, after these values of X.
    #[inline(always)]
    pub fn long_run(&self, lags: &[R]) -> R {
        (self.m + dot(&self.slopes, lags)).exp()
    }

    /// The next g, from ε²/τ and I(ε < 0)ε²/τ.
    #[inline(always)]
    fn respond(&self, g: R, square: R, negative_square: R) -> R {
        let Self { alpha, gamma, beta, .. } = *self;
        (alpha + gamma * 0.5 + beta).complement()
            + alpha * square
            + gamma * negative_square
            + beta * g
    }

    /// The expectation of the next g.
    pub fn expected(&self, g: R) -> R {
        self.respond(g, g, g * self.distribution.lower_variance())
    }

    #[inline(always)]
    fn last_period(&self, g: R, row: Row<R>) -> LastPeriod<R> {
        LastPeriod::of(&[g], row, self.mu, |state, next| next[0] = self.expected(state[0]))
    }

    /// The next g, at a known τ.
    #[inline(always)]
    pub fn next_at(&self, g: R, long_run: R, row: Row<R>) -> R {
        let last = self.last_period(g, row);
        let Some(error) = last.error else { return self.expected(g) };
        let square = error.square() / long_run;
        self.respond(last.state[0], square, error.negative() * square)
    }

    fn residual(last: &LastPeriod<R>, long_run: R) -> Option<Residual<R>> {
        last.error.map(|error| Residual { error, scale: Scale::Squared(long_run * last.state[0]) })
    }

    /// The log density, at a known τ.
    pub fn log_density_at(&self, g: R, long_run: R, row: Row<R>) -> R {
        let last = self.last_period(g, row);
        Self::residual(&last, long_run)
            .map_or(R::zero(), |residual| self.distribution.log_density(residual) + last.ln_scaling)
    }
}

impl<R: Real> Step<R> for Midas<R> {
    fn start(&self, state: &mut [R]) {
        state[0] = R::one();
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        next[0] = self.next_at(state[0], self.long_run(&row.values[1..]), row);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.log_density_at(state[0], self.long_run(&row.values[1..]), row)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(information(
            &self.distribution,
            Self::residual(&self.last_period(state[0], row), self.long_run(&row.values[1..])),
        ))
    }
}
