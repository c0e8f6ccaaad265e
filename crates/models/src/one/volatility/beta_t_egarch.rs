//! Beta-t-EGARCH.

use filters::one::{News, volatility};

use super::*;
use crate::{Dist, Leverage};

pub(super) fn declare(spec: &Spec, guess: &Guess, out: &mut Declaration) -> f64 {
    let scale_share =
        if matches!(spec.dist, Dist::T | Dist::SkewT) { 1.0 - 2.0 / guess.nu } else { 1.0 };
    out.add(Parameter::new("omega"), (0.85 * guess.variance * scale_share).ln());
    let memory =
        if spec.long_memory && !spec.integrated { 0.5 * guess.extension.abs() } else { 0.0 };
    let phi = log_lags(spec, "phi", guess.persistence * (1.0 - memory), None, out);
    log_reactions(spec, "theta", guess.reaction, out);
    if spec.leverage.is_some() && spec.short_run.is_none() {
        out.add(Parameter::new("leverage"), 0.5 * guess.reaction * guess.asymmetry);
    }
    if spec.long_memory {
        out.add(Parameter::new("d").within(-0.5, 0.999), memory);
    }
    declare_short_run(spec, &weighted(&phi, 1.0).collect::<Vec<_>>(), guess, out);
    1.0
}

pub(super) fn build<R: Real>(spec: &Spec, values: &mut Reader<R>) -> Equation<R> {
    let form = match spec.leverage {
        Some(Leverage::Indicator) => volatility::Leverage::Indicator,
        _ => volatility::Leverage::Sign,
    };
    let (omega, phi, theta) =
        (values.one(), values.many(spec.own_lags), values.many(spec.news_lags));
    let leverage = values.optional(spec.leverage.is_some() && spec.short_run.is_none());
    let mut equation =
        volatility::beta_t_egarch(omega, phi, theta, leverage.map(|weight| (form, weight)));
    if spec.long_memory {
        equation = equation.with_long_memory(values.one());
    }
    let news = match spec.short_run {
        Some(ShortRun::Square) => [News::StandardisedSquare, News::NegativeStandardisedSquare],
        Some(ShortRun::Abs) => [News::Magnitude, News::Standardised],
        _ => [News::Score, form.news()],
    };
    with_short_run(spec, equation, news, values)
}
