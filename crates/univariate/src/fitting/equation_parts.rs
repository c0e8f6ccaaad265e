//! Pieces that several volatility equations share.

use estimation::{Constraint, Parameter, Real};
use filters::one::{Equation, News};

use super::guess::Guess;
use super::resolved::Variant;
use model_core::fitting::declaration::{Declaration, FREE, Reader, Role, weighted};
use model_core::{Result, ShortRun, Start, limits};

/// Reads the intercept, which an integrated model lacks.
pub fn intercept<R: Real>(variant: &Variant, values: &mut Reader<R>) -> R {
    values.optional(!variant.integrated).unwrap_or(R::zero())
}

/// Holds the persistence at 1 if the model is integrated, and otherwise at or below it.
pub fn limit_persistence(variant: &Variant, terms: &[(usize, f64)], out: &mut Declaration) {
    if variant.integrated {
        out.space.constrain(Constraint::equal(terms.iter().copied(), 1.0));
    } else if variant.restricted {
        out.space.constrain(Constraint::at_most(terms.iter().copied(), 1.0));
    }
}

/// The first lag alone, and then all of them if there are more.
fn first_and_total(lags: &[usize]) -> Vec<&[usize]> {
    match lags.len() {
        0 => Vec::new(),
        1 => vec![lags],
        _ => vec![&lags[..1], lags],
    }
}

/// The own lags of an equation in logarithms. A negative persistence gives spurious maxima whose
/// forecasts explode, so the search keeps away from it.
pub fn log_lags(
    variant: &Variant,
    name: &str,
    first: f64,
    intercept: Option<usize>,
    out: &mut Declaration,
) -> Vec<usize> {
    let lags = out.lags(Role::Persistence, name, variant.own_lags, FREE, first);
    if let [memory] = lags[..] {
        out.space.fades(memory, intercept);
    }
    if variant.integrated {
        out.space.constrain(Constraint::equal(weighted(&lags, 1.0), 1.0));
    }
    if variant.conventions.bounds_each_log_coefficient {
        lags.iter().for_each(|&lag| out.space.confine(Constraint::at_least([(lag, 1.0)], 0.0)));
    }
    if variant.restricted {
        out.stable(&lags, 1.0, 1.0);
        for lags in first_and_total(&lags) {
            out.space.confine(Constraint::at_least(weighted(lags, 1.0), 0.0));
        }
    }
    lags
}

/// The reactions of an equation in logarithms. Neither the first nor their sum may be negative,
/// since the filter would not be invertible.
pub fn log_reactions(variant: &Variant, name: &str, first: f64, out: &mut Declaration) {
    let lags = out.lags(Role::Reaction, name, variant.news_lags, FREE, first);
    if variant.restricted {
        for lags in first_and_total(&lags) {
            out.space.constrain(Constraint::at_least(weighted(lags, 1.0), 0.0));
        }
    }
}

/// The short-run component's parameters. It is the one that fades faster than the `long_run` terms.
pub fn declare_short_run(
    variant: &Variant,
    long_run: &[(usize, f64)],
    guess: &Guess,
    out: &mut Declaration,
) {
    let Some(form) = variant.short_run else { return };
    let long_reaction = out.positions(Role::Reaction).next();
    let reaction = 0.6 * guess.reaction * guess.extension.abs();
    let persistence = guess.persistence * (0.7 + 0.25 * guess.extension);
    let (short, short_reaction) = if form == ShortRun::Score {
        let phi = out.add(Role::ShortPersistence, Parameter::new("short.phi1"), persistence);
        (vec![phi], out.add(Role::Reaction, Parameter::new("short.theta1"), reaction))
    } else {
        let alpha = out.add(Role::Reaction, Parameter::new("short.alpha1"), reaction);
        let beta =
            out.add(Role::ShortPersistence, Parameter::new("short.beta1"), persistence - reaction);
        (vec![alpha, beta], alpha)
    };
    if variant.leverage.is_some() {
        out.add(Role::Asymmetry, Parameter::new("short.leverage"), 0.0);
    }
    if !variant.restricted {
        return;
    }
    out.space.constrain(Constraint::at_least(weighted(&short, 1.0), -1.0));
    out.space.constrain(if variant.long_memory {
        Constraint::at_most(weighted(&short, 1.0), 1.0)
    } else {
        Constraint::at_least(long_run.iter().copied().chain(weighted(&short, -1.0)), 0.0)
    });
    // As with one component, neither the persistence nor the whole reaction is sought below zero.
    out.space.confine(Constraint::at_least(weighted(&short, 1.0), 0.0));
    let reactions = long_reaction.into_iter().chain([short_reaction]);
    out.space.confine(Constraint::at_least(reactions.map(|position| (position, 1.0)), 0.0));
}

/// Adds the short-run component, if there is one, driven by a news term and a leverage term.
pub fn with_short_run<R: Real>(
    variant: &Variant,
    long_run: Equation<R>,
    [news, falls]: [News; 2],
    values: &mut Reader<R>,
) -> Equation<R> {
    let Some(form) = variant.short_run else { return long_run };
    let (first, second) = (values.one(), values.one());
    let (persistence, reaction) =
        if form == ShortRun::Score { (first, second) } else { (first + second, first) };
    let mut terms = vec![(news, reaction)];
    terms.extend(values.optional(variant.leverage.is_some()).map(|leverage| (falls, leverage)));
    long_run.clone().with_short_run(persistence, &terms).unwrap_or(long_run)
}

/// Refuses an equation that no news would move.
pub fn check_some_news(variant: &Variant) -> Result<()> {
    let has_news = variant.news_lags + variant.asymmetric_lags > 0;
    variant.model.require(has_news, "needs a lag of news, in `order=` or in `asymmetric-lags=`")
}

/// Refuses more asymmetric lags than lags of news, where the asymmetry is a part of the news.
pub fn check_asymmetry_within_news(variant: &Variant) -> Result<()> {
    limits::check("the number of asymmetric lags", variant.asymmetric_lags, 0, variant.news_lags)
}

/// Refuses a first variance that is given, where the equation has no own lag to carry it on.
pub fn check_starts_before_sample(variant: &Variant) -> Result<()> {
    variant
        .model
        .require(variant.start != Start::First, "takes `start=presample` or `start=backcast`")
}
