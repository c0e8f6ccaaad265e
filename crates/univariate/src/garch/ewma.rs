//! The exponentially weighted moving average of RiskMetrics (J.P. Morgan, 1996).
//!
//! ```text
//! σ²ₜ = λσ²ₜ₋₁ + (1 − λ)ε²ₜ₋₁
//! ```
//!
//! Under the GED with shape ν, it is equation 7 of Harvey and Chakravarty (2008):
//!
//! ```text
//! σ^νₜ = λσ^νₜ₋₁ + (1 − λ)|εₜ₋₁|^ν / E|z|^ν
//! ```

use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "ewma",
        title: "EWMA",
        about: "RiskMetrics, or under the GED a moving average of its power of the errors.",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Ewma),
};

struct Ewma;

impl Volatility for Ewma {
    fn declare(
        &self,
        _: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let lambda = out.add(
            Role::Persistence,
            Parameter::new("lambda").within(0.001, 1.0),
            1.0 - guess.arch_coefficient,
        );
        out.space.fades(lambda, []);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        distribution: &Distribution<R>,
    ) -> Equation<R> {
        match distribution.exponent().filter(|_| !spec.conventions.ewma_always_averages_squares) {
            Some(_) => volatility::power_ewma(values.one(), distribution),
            None => volatility::ewma(values.one()),
        }
    }
}
