//! Beta-t-GARCH.

use filters::one::{News, volatility};

use super::*;

pub(super) fn declare(spec: &Spec, sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
    let has_leverage = spec.leverage.is_some() && spec.short_run.is_none();
    let extra = if has_leverage { guess.reaction * guess.asymmetry } else { 0.0 };
    if !spec.integrated {
        out.add(
            Declaration::positive("delta", sample.variance),
            guess.variance * (1.0 - guess.persistence),
        );
    }
    let phi = out.lags("phi", spec.own_lags, FREE, guess.persistence - extra / 2.0);
    let theta = out.lags("theta", spec.news_lags, FREE, guess.reaction - extra / 2.0);
    // The score is at least −1, so φ ≥ θ ≥ 0 at each lag keeps the variance positive.
    for (lag, &phi) in phi.iter().enumerate() {
        let theta = theta.get(lag).copied();
        out.space.constrain(Constraint::at_least(
            [(phi, 1.0)].into_iter().chain(theta.map(|theta| (theta, -1.0))),
            0.0,
        ));
        theta
            .into_iter()
            .for_each(|theta| out.space.constrain(Constraint::at_least([(theta, 1.0)], 0.0)));
    }
    let mut persistence: Vec<_> = weighted(&phi, 1.0).collect();
    if has_leverage {
        let leverage = out.add(Parameter::new("leverage"), extra);
        out.space.constrain(Constraint::at_least([(theta[0], 1.0), (leverage, 1.0)], 0.0));
        persistence.push((leverage, 0.5));
    }
    limit_persistence(spec, &persistence, out);
    declare_short_run(spec, &persistence, guess, out);
    sample.variance
}

pub(super) fn build<R: Real>(spec: &Spec, values: &mut Reader<R>) -> Equation<R> {
    let (delta, phi, theta) =
        (intercept(spec, values), values.many(spec.own_lags), values.many(spec.news_lags));
    let leverage = values.optional(spec.leverage.is_some() && spec.short_run.is_none());
    with_short_run(
        spec,
        volatility::beta_t_garch(delta, phi, theta, leverage),
        [News::Surprise, News::NegativeSurprise],
        values,
    )
}
