//! The parameters of each volatility equation: names, bounds and starting values.

mod aparch;
mod beta_t_egarch;
mod beta_t_garch;
mod egarch;
mod ewma;
mod garch;

use dists::Law;
use estimation::{Constraint, Parameter, Real};
use filters::one::Equation;

use super::Spec;
use super::sample::Sample;
use super::search::Guess;
use crate::declare::{Declaration, Reader, weighted};
use crate::{Kind, ShortRun};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const NON_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

pub(super) fn declare(spec: &Spec, sample: &Sample, guess: &Guess, out: &mut Declaration) {
    let guess =
        &Guess { persistence: if spec.integrated { 1.0 } else { guess.persistence }, ..*guess };
    // Each returns the typical size of the quantity that its equation moves.
    let unit = match spec.kind {
        Kind::Egarch => egarch::declare(spec, sample, guess, out),
        Kind::Aparch => aparch::declare(spec, sample, guess, out),
        Kind::Ewma => ewma::declare(sample, guess, out),
        Kind::BetaTGarch => beta_t_garch::declare(spec, sample, guess, out),
        Kind::BetaTEgarch => beta_t_egarch::declare(spec, guess, out),
        _ => garch::declare(spec, sample, guess, out),
    };
    let sizes = &sample.regressor_sizes[spec.names.regressors.len()..];
    for (name, size) in spec.names.variance_regressors.iter().zip(sizes) {
        out.add(Parameter::new(format!("variance[{name}]")).sized(unit / size), 0.0);
    }
}

pub(super) fn build<R: Real>(spec: &Spec, values: &mut Reader<R>, law: &Law<R>) -> Equation<R> {
    match spec.kind {
        Kind::Egarch => egarch::build(spec, values),
        Kind::Aparch => aparch::build(spec, values),
        Kind::Ewma => ewma::build(values, law),
        Kind::BetaTGarch => beta_t_garch::build(spec, values),
        Kind::BetaTEgarch => beta_t_egarch::build(spec, values),
        _ => garch::build(spec, values),
    }
}

/// Fills in the parameters that the others imply.
pub(super) fn complete<R: Real>(spec: &Spec, values: &mut [R]) {
    if spec.kind == Kind::Aparch && spec.integrated {
        aparch::complete(spec, values);
    }
}

/// Reads the intercept, which an integrated model lacks.
fn intercept<R: Real>(spec: &Spec, values: &mut Reader<R>) -> R {
    values.optional(!spec.integrated).unwrap_or(R::zero())
}

/// Holds the persistence at 1 if the model is integrated, and otherwise at or below it.
fn limit_persistence(spec: &Spec, terms: &[(usize, f64)], out: &mut Declaration) {
    if spec.integrated {
        out.space.constrain(Constraint::equal(terms.iter().copied(), 1.0));
    } else if spec.restricted {
        out.space.constrain(Constraint::at_most(terms.iter().copied(), 1.0));
    }
}

/// The own lags of an equation in logarithms, which may be negative.
fn log_lags(
    spec: &Spec,
    name: &str,
    first: f64,
    intercept: Option<usize>,
    out: &mut Declaration,
) -> Vec<usize> {
    let lags = out.lags(name, spec.own_lags, FREE, first);
    if let [memory] = lags[..] {
        out.space.fades(memory, intercept);
    }
    if spec.integrated {
        out.space.constrain(Constraint::equal(weighted(&lags, 1.0), 1.0));
    }
    if spec.restricted {
        out.stable(&lags, 1.0, 1.0);
    }
    lags
}

/// The reactions of an equation in logarithms. Neither the first nor their sum may be negative,
/// since the filter would not be invertible.
fn log_reactions(spec: &Spec, name: &str, first: f64, out: &mut Declaration) {
    let lags = out.lags(name, spec.news_lags, FREE, first);
    for count in [1, lags.len()].into_iter().take(lags.len()).filter(|_| spec.restricted) {
        out.space.constrain(Constraint::at_least(weighted(&lags[..count], 1.0), 0.0));
    }
}

/// The short-run component's parameters. It is the one that fades faster than the `long_run` terms.
fn declare_short_run(spec: &Spec, long_run: &[(usize, f64)], guess: &Guess, out: &mut Declaration) {
    let Some(form) = spec.short_run else { return };
    let reaction = 0.6 * guess.reaction * guess.extension.abs();
    let persistence = guess.persistence * (0.7 + 0.25 * guess.extension);
    let short = if form == ShortRun::Score {
        let phi = out.add(Parameter::new("short.phi1"), persistence);
        out.add(Parameter::new("short.theta1"), reaction);
        vec![phi]
    } else {
        vec![
            out.add(Parameter::new("short.alpha1"), reaction),
            out.add(Parameter::new("short.beta1"), persistence - reaction),
        ]
    };
    if spec.leverage.is_some() {
        out.add(Parameter::new("short.leverage"), 0.0);
    }
    if spec.restricted {
        out.space.constrain(Constraint::at_least(weighted(&short, 1.0), -1.0));
        out.space.constrain(match spec.long_memory {
            true => Constraint::at_most(weighted(&short, 1.0), 1.0),
            false => {
                Constraint::at_least(long_run.iter().copied().chain(weighted(&short, -1.0)), 0.0)
            }
        });
    }
}

/// Adds the short-run component, if there is one, driven by a news term and a leverage term.
fn with_short_run<R: Real>(
    spec: &Spec,
    long_run: Equation<R>,
    news: [filters::one::News; 2],
    values: &mut Reader<R>,
) -> Equation<R> {
    let Some(form) = spec.short_run else { return long_run };
    let (first, second) = (values.one(), values.one());
    let (persistence, reaction) =
        if form == ShortRun::Score { (first, second) } else { (first + second, first) };
    let terms: Vec<_> = news
        .into_iter()
        .zip([reaction].into_iter().chain(values.optional(spec.leverage.is_some())))
        .collect();
    long_run.clone().with_short_run(persistence, &terms).unwrap_or(long_run)
}
