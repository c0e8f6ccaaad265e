//! GARCH-MIDAS: Engle, Ghysels and Sohn (2013).

use autodiff::{Information, dot, sum};

use super::last_period::{LastPeriod, information};
use crate::{Distribution, Real, Residual, Row, Scale, Step};

/// σ² = τg, with ln τ = m + θ Σ wₖX₋ₖ and g′ = 1 − α − γ/2 − β + (α + γ I(ε < 0))ε²/τ + βg. The state is g. A row
/// holds the return, and then X in the earlier periods from the latest back.
#[derive(Clone, Debug)]
pub struct Midas<R = f64> {
    mu: R,
    weights: [R; 3],
    m: R,
    /// θwₖ.
    slopes: Vec<R>,
    distribution: Distribution<R>,
}

impl<R: Real> Midas<R> {
    /// From α, γ and β, and m, θ and w. The weights fall as (1 − k/(K + 1))^(w − 1), and sum to 1.
    pub fn new(
        mu: R,
        weights: [R; 3],
        [m, theta, w]: [R; 3],
        lags: usize,
        distribution: Distribution<R>,
    ) -> Self {
        // They are taken relative to the first, which keeps them from underflowing together.
        let shapes: Vec<R> =
            (0..lags).map(|k| ((w - 1.0) * ((lags - k) as f64 / lags as f64).ln()).exp()).collect();
        let unit = theta / sum(shapes.iter().copied());
        Self {
            mu,
            weights,
            m,
            slopes: shapes.iter().map(|&shape| shape * unit).collect(),
            distribution,
        }
    }

    /// The mean.
    pub fn mean(&self) -> R {
        self.mu
    }

    /// The distribution, which has unit variance.
    pub fn distribution(&self) -> &Distribution<R> {
        &self.distribution
    }

    #[doc(hidden)] // former name
    #[inline(always)]
    pub fn law(&self) -> &Distribution<R> {
        self.distribution()
    }

    /// τ, after these values of X.
    #[inline(always)]
    pub fn long_run(&self, lags: &[R]) -> R {
        (self.m + dot(&self.slopes, lags)).exp()
    }

    /// The next g, from ε²/τ and the part of that which is a fall.
    #[inline(always)]
    fn respond(&self, g: R, square: R, fall: R) -> R {
        let [alpha, gamma, beta] = self.weights;
        (alpha + gamma * 0.5 + beta).complement() + alpha * square + gamma * fall + beta * g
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
