//! GARCH, and the two components of Engle and Lee (1999).

use super::prelude::*;
use crate::fitting::Estimator;
use crate::fitting::one::parts::{declare_short_run, intercept, limit_persistence, with_short_run};
use crate::{Mean, Model, Series};

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "garch",
        title: "GARCH",
        about: "The variance follows past squared errors (Bollerslev, 1986).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Integrated,
            Key::Components,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::ONE_SERIES
    },
    method: Method::Equation(&Garch),
};

pub(super) struct Garch;

/// ω, α and β, and between them γ if falls count for more.
pub(super) fn declare_squares(
    variant: &Variant,
    has_falls: bool,
    sample: &Sample,
    guess: &Guess,
    out: &mut Declaration,
) {
    // Without own lags, the reaction is all the persistence that there is.
    let (reaction, memory) = match variant.own_lags {
        0 => ((3.0 * guess.reaction).min(0.9), 0.0),
        _ => (guess.reaction, guess.persistence - guess.reaction),
    };
    let extra = if has_falls { reaction * guess.asymmetry } else { 0.0 };
    let first = out.start.len();
    if !variant.integrated {
        let omega = Declaration::positive("omega", sample.variance);
        out.add(Role::Intercept, omega, guess.variance * (1.0 - reaction - memory));
    }
    let alpha =
        out.lags(Role::Reaction, "alpha", variant.news_lags, NON_NEGATIVE, reaction - extra / 2.0);
    let gamma = out.lags(
        Role::Asymmetry,
        "gamma",
        if has_falls { variant.news_lags } else { 0 },
        FREE,
        extra,
    );
    let beta = out.lags(Role::Persistence, "beta", variant.own_lags, NON_NEGATIVE, memory);
    if let [beta] = beta[..] {
        out.space.fades(beta, first..beta);
    }
    for (&alpha, &gamma) in alpha.iter().zip(&gamma) {
        out.space.constrain(Constraint::at_least([(alpha, 1.0), (gamma, 1.0)], 0.0));
    }
    let persistence: Vec<_> =
        weighted(&alpha, 1.0).chain(weighted(&gamma, 0.5)).chain(weighted(&beta, 1.0)).collect();
    limit_persistence(variant, &persistence, out);
    declare_short_run(variant, &persistence, guess, out);
}

impl Volatility for Garch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_squares(variant, false, sample, guess, out);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let (omega, alpha, beta) = (
            intercept(variant, values),
            values.many(variant.news_lags),
            values.many(variant.own_lags),
        );
        if variant.short_run.is_none() {
            return volatility::garch(omega, alpha, beta);
        }
        let long_run = volatility::engle_lee(omega, alpha[0], beta[0]);
        with_short_run(variant, long_run, [News::Surprise, News::NegativeSurprise], values)
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        let is_first_order = (variant.news_lags, variant.own_lags) == (1, 1);
        variant.model.require(
            variant.short_run.is_none() || is_first_order,
            "takes two components only at `order=1,1`",
        )
    }
}

/// ω, α and β for a series with mean zero.
pub(super) fn fit_centred(values: Vec<f64>) -> Result<Vec<f64>> {
    let data = Data::new([Series::new("factor", values)])?;
    let variant =
        Variant::new(&Model::of(&ENTRY.description).mean(Mean::Zero), &data.names, &Garch)?;
    Ok(variant.estimate(&data, None)?.estimates.values())
}
