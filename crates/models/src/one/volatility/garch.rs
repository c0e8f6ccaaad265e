//! GARCH, GJR, and the two components of Engle and Lee.

use filters::one::{News, volatility};

use super::*;

pub(super) fn declare(spec: &Spec, sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
    let is_gjr = spec.kind == Kind::Gjr;
    let reaction =
        if spec.own_lags == 0 { (3.0 * guess.reaction).min(0.9) } else { guess.reaction };
    let memory = if spec.own_lags == 0 { 0.0 } else { guess.persistence - reaction };
    let extra = if is_gjr { reaction * guess.asymmetry } else { 0.0 };
    let first = out.start.len();
    if !spec.integrated {
        out.add(
            Declaration::positive("omega", sample.variance),
            guess.variance * (1.0 - reaction - memory),
        );
    }
    let alpha = out.lags("alpha", spec.news_lags, NON_NEGATIVE, reaction - extra / 2.0);
    let gamma = out.lags("gamma", if is_gjr { spec.news_lags } else { 0 }, FREE, extra);
    let beta = out.lags("beta", spec.own_lags, NON_NEGATIVE, memory);
    if let [beta] = beta[..] {
        out.space.fades(beta, first..beta);
    }
    for (&alpha, &gamma) in alpha.iter().zip(&gamma) {
        out.space.constrain(Constraint::at_least([(alpha, 1.0), (gamma, 1.0)], 0.0));
    }
    let persistence: Vec<_> =
        weighted(&alpha, 1.0).chain(weighted(&gamma, 0.5)).chain(weighted(&beta, 1.0)).collect();
    limit_persistence(spec, &persistence, out);
    declare_short_run(spec, &persistence, guess, out);
    sample.variance
}

pub(super) fn build<R: Real>(spec: &Spec, values: &mut Reader<R>) -> Equation<R> {
    let (omega, alpha) = (intercept(spec, values), values.many(spec.news_lags));
    if spec.kind == Kind::Gjr {
        volatility::gjr(omega, alpha, values.many(spec.news_lags), values.many(spec.own_lags))
    } else if spec.short_run.is_some() {
        let long_run = volatility::engle_lee(omega, alpha[0], values.one());
        with_short_run(spec, long_run, [News::Surprise, News::NegativeSurprise], values)
    } else {
        volatility::garch(omega, alpha, values.many(spec.own_lags))
    }
}
