//! The exponentially weighted moving average.

use filters::one::volatility;

use super::*;

pub(super) fn declare(sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
    let lambda = out.add(Parameter::new("lambda").within(0.001, 1.0), 1.0 - guess.reaction);
    out.space.fades(lambda, []);
    sample.variance
}

pub(super) fn build<R: Real>(values: &mut Reader<R>, law: &Law<R>) -> Equation<R> {
    match law.family() {
        dists::Family::Ged => volatility::power_ewma(values.one(), law),
        _ => volatility::ewma(values.one()),
    }
}
