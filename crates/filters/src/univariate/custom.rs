//! A volatility equation that a user wrote: σ²′ = F(σ², ε), for any F.

use autodiff::Bound;

use super::equation::Equation;
use super::equation::Link;
use super::filter::Filter;
use crate::Real;

/// In standard deviations, the error at which the slope of F at zero is measured.
const SMALL_ERROR: f64 = 0.01;

impl<R: Real> Equation<R> {
    /// The step reads σ² as its state, and ε as its row.
    #[doc(hidden)]
    pub fn custom(step: Bound<R>) -> Self {
        Self { custom: Some(step), ..Self::with_lags(Link::Variance, R::zero(), &[], &[]) }
    }
}

impl<R: Real> Filter<R> {
    /// Takes the expected step from a variance that lies before the sample.
    pub(super) fn start_custom(&self, state: &mut [R]) {
        let before = self.equation.presample.filter(|presample| !presample.is_first);
        if let Some((step, before)) = self.equation.custom.as_ref().zip(before) {
            state[0] = state[0] + self.expected_step(step, before.variance, before.variance);
        }
    }

    /// The step from x in one period of a [gap](super::gap). The period has this expected variance, and this
    /// correlation with the gap's total, whose standardised error is z.
    ///
    /// The term that is linear in ε counts as odd. So GARCH, GJR and NAGARCH follow their own rules.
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
