//! Markov-switching GARCH and GJR: Haas, Mittnik and Paolella (2004).
//!
//! ```text
//! hₖ,ₜ₊₁ = ωₖ + (αₖ + γₖ I(εₜ < 0)) ε²ₜ + βₖhₖ,ₜ   for every regime k
//! σ²ₜ    = hₖ,ₜ for the regime k that a hidden Markov chain is in
//! ```
//!
//! The parameters are the mean, ω, α, γ (with leverage) and β of each regime, the transition probabilities, and the
//! shapes of the distribution.

use std::sync::Arc;

use autodiff::{Rows, Step};
use filters::Chain;
use filters::univariate::Switching;
use model_core::process::Process;
use model_core::{Leverage, Specification};

use super::process::SwitchingProcess;
use crate::fitting::standalone::{Standalone, StandaloneEstimator, split, title};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "ms-garch",
        title: "Markov-switching GARCH",
        about: "A GARCH for each of some hidden regimes (Haas, Mittnik and Paolella, 2004).",
        options: &[Key::Regimes, Key::Leverage, Key::Dist, Key::Mean, Key::Gaps],
        ..Description::UNIVARIATE
    },
    method: Method::Whole(StandaloneEstimator::<MsGarch>::boxed),
};

const MOST_REGIMES: usize = 4;

pub(super) struct MsGarch;

pub(super) fn regime_count(model: &Specification) -> usize {
    model.options.regimes.unwrap_or(2)
}

pub(super) fn has_leverage(model: &Specification) -> bool {
    model.options.leverage.is_some()
}

pub(super) fn filter<R: Real>(model: &Specification, values: &[R], means: &[R]) -> Switching<R> {
    let (mu, distribution, mut own) = split(model, values);
    let mut regime = || {
        [own.one(), own.one(), own.optional(has_leverage(model)).unwrap_or(R::zero()), own.one()]
    };
    let regimes = (0..regime_count(model)).map(|_| regime()).collect();
    let presample = [means[0], means.get(1).copied().unwrap_or(R::zero())];
    Switching { mu, regimes, chain: Chain::new(own.0), distribution, presample }
}

impl Standalone for MsGarch {
    fn check(model: &Specification) -> Result<()> {
        model.require(
            model.options.leverage != Some(Leverage::Indicator),
            "has one form of leverage: use `leverage` alone",
        )?;
        limits::check("the number of regimes", regime_count(model), 2, MOST_REGIMES)
    }

    fn declare(model: &Specification, sample: &Sample, _: Option<&Data>, out: &mut Declaration) {
        for regime in 1..=regime_count(model) {
            let name = |name: &str| format!("regime{regime}.{name}");
            let level = 0.02 * regime as f64 * sample.trimmed_variance;
            let omega = out.add(
                Role::Intercept,
                Declaration::positive(&name("omega"), sample.variance),
                level,
            );
            let alpha = out.lags(Role::Reaction, &name("alpha"), 1, NON_NEGATIVE, 0.05)[0];
            let gamma =
                out.lags(Role::Asymmetry, &name("gamma"), has_leverage(model).into(), FREE, 0.0);
            let beta = out.lags(Role::Persistence, &name("beta"), 1, NON_NEGATIVE, 0.92)[0];
            out.space.fades(beta, omega..beta);
            if let [gamma] = gamma[..] {
                out.space.constrain(Constraint::at_least([(alpha, 1.0), (gamma, 1.0)], 0.0));
            }
            out.space.constrain(Constraint::at_most(
                weighted(&[alpha, beta], 1.0).chain(weighted(&gamma, 0.5)),
                1.0,
            ));
        }
        out.transitions(regime_count(model));
    }

    fn start_up(model: &Specification) -> &'static [ShockTerm] {
        if has_leverage(model) {
            &[ShockTerm::Square, ShockTerm::NegativeSquare]
        } else {
            &[ShockTerm::Square]
        }
    }

    fn usual_start_up(model: &Specification, values: &[f64]) -> Vec<f64> {
        let process =
            SwitchingProcess { title: String::new(), filter: filter(model, values, &[1.0, 0.5]) };
        let variance =
            process.long_run_variance().filter(|variance| variance.is_normal()).unwrap_or(1.0);
        [variance, 0.5 * variance][..Self::start_up(model).len()].to_vec()
    }

    fn rows(_: &Specification, data: &Data) -> Result<Rows> {
        Ok(data.rows())
    }

    fn states(model: &Specification) -> usize {
        2 * regime_count(model)
    }

    fn filter<R: Real>(model: &Specification, values: &[R], means: &[R]) -> impl Step<R> {
        filter(model, values, means)
    }

    fn process(model: &Specification, values: &[f64], start_up_values: &[f64]) -> Arc<dyn Process> {
        let details = format!(
            " with {} regimes{}",
            regime_count(model),
            if has_leverage(model) { " and leverage" } else { "" }
        );
        Arc::new(SwitchingProcess {
            title: title(model, &details),
            filter: filter(model, values, start_up_values),
        })
    }
}
