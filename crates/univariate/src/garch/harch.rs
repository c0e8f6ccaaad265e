//! HARCH: Müller et al. (1997), in the form with means of squared errors.
//!
//! ```text
//! σ²ₜ = ω + Σₕ αₕ (ε²ₜ₋₁ + … + ε²ₜ₋ₕ)/h
//! ```
//!
//! The sum runs over the horizons h.

use crate::fitting::equation_parts::check_starts_before_sample;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "harch",
        title: "HARCH",
        about: "The variance follows the mean squared errors of a day, a week and a month (Müller et al., 1997).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Horizons,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Harch),
};

struct Harch;

fn horizons(spec: &ResolvedSpec) -> Vec<usize> {
    spec.model.options.horizons.map_or(vec![1, 5, 22], |lengths| lengths.iter().collect())
}

impl Volatility for Harch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        // The shortest horizon takes the guess's ARCH coefficient, and the others share the rest of the persistence.
        let horizons = horizons(spec);
        let share = 0.85 * (guess.persistence - guess.arch_coefficient)
            / (horizons.len() - 1).max(1) as f64;
        let starts: Vec<f64> = (0..horizons.len())
            .map(|i| if i == 0 { guess.arch_coefficient } else { share })
            .collect();
        let level = guess.variance * (1.0 - starts.iter().sum::<f64>());
        out.add(Role::Intercept, Declaration::positive("omega", sample.variance), level);
        let mut alpha = Vec::new();
        for (horizon, start) in horizons.into_iter().zip(starts) {
            let parameter = Parameter::new(format!("alpha{horizon}")).within(0.0, f64::INFINITY);
            alpha.push(out.add(Role::Reaction, parameter, start));
        }
        out.space.constrain(Constraint::at_most(weighted(&alpha, 1.0), 1.0));
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let omega = values.many(1 + horizons(spec).len())[0];
        volatility::garch(omega, &[R::one()], &[])
    }

    fn lag_weights<R: Real>(&self, spec: &ResolvedSpec, values: &mut Reader<R>) -> Vec<R> {
        volatility::harch_weights(&values.0[1..], &horizons(spec))
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_starts_before_sample(spec)
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(&[(0.05, 0.95), (0.05, 0.15), (0.5, 0.9)])
    }
}
