//! A volatility equation that a user wrote: σ²ₜ₊₁ = F(σ²ₜ, εₜ), for any F.

use autodiff::Bound;

use super::equation::Equation;
use super::equation::Link;
use super::filter::Filter;
use crate::Real;

/// The slope of F at ε = 0 is measured by differences at this error, in standard deviations.
const SMALL_ERROR: f64 = 0.01;

impl<R: Real> Equation<R> {
    /// The equation σ²′ = F(σ², ε). The formula `step` reads σ² as its state, and ε as its row.
    #[doc(hidden)]
    pub fn custom(step: Bound<R>) -> Self {
        Self { custom: Some(step), ..Self::with_lags(Link::Variance, R::zero(), &[], &[]) }
    }
}

impl<R: Real> Filter<R> {
    /// If a user's equation starts from a presample variance, moves that variance one expected
    /// step, to the first observation.
    pub(super) fn start_custom(&self, state: &mut [R]) {
        let before = self.equation.presample.filter(|presample| !presample.is_first);
        if let Some((step, before)) = self.equation.custom.as_ref().zip(before) {
            state[0] = state[0] + self.expected_step(step, before.variance, before.variance);
        }
    }

    /// The next variance after one period of a [gap](super::gap), from the variance x. `variance`
    /// is the period's expected variance, `z` the standardised error of the gap's total, and
    /// `correlation` that between the period's error and the total.
    ///
    /// The part of F that is linear in ε is treated as an odd shock term. So a user's GARCH, GJR or
    /// NAGARCH follows the same rule as the built-in one.
    pub(super) fn step_in_gap(
        &self,
        step: &Bound<R>,
        x: R,
        variance: R,
        z: R,
        correlation: R,
    ) -> R {
        let after = |z: R| step.value(&[variance], &[variance.sqrt() * z]);
        let odd = |z: f64| (after(z.into()) - after((-z).into())) * 0.5;
        // The second difference cancels a square that counts on one side only.
        let linear = z * ((odd(SMALL_ERROR) * 4.0 - odd(2.0 * SMALL_ERROR)) / (2.0 * SMALL_ERROR));
        let surprise = after(z) - self.expected_step(step, variance, variance);
        self.expected_step(step, x, variance)
            + correlation.square() * (surprise - linear)
            + correlation * linear
    }
}
