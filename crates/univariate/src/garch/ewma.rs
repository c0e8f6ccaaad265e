//! The exponentially weighted moving average.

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
    fn declare(&self, _: &Variant, sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
        let lambda = out.add(
            Role::Persistence,
            Parameter::new("lambda").within(0.001, 1.0),
            1.0 - guess.reaction,
        );
        out.space.fades(lambda, []);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        law: &Law<R>,
    ) -> Equation<R> {
        match law.exponent().filter(|_| !variant.conventions.ewma_always_averages_squares) {
            Some(_) => volatility::power_ewma(values.one(), law),
            None => volatility::ewma(values.one()),
        }
    }
}
