//! GARCH, and the two components of Engle and Lee (1999).

use crate::fitting::equation_parts::{
    declare_short_run, intercept, limit_persistence, with_short_run,
};
use crate::prelude::*;
use model_core::fitting::Estimator;
use model_core::{Leverage, Mean, Series, Specification};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "garch",
        title: "GARCH",
        about: "The variance follows past squared errors (Bollerslev, 1986).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Leverage,
            Key::Integrated,
            Key::Components,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Garch),
};

pub struct Garch;

/// ω, α, so many γ, and β, of an equation in a power of σ. Returns the size of that power.
pub(super) fn declare_powers(
    variant: &Variant,
    (power, asymmetric_lags): (f64, usize),
    sample: &Sample,
    guess: &Guess,
    out: &mut Declaration,
) -> f64 {
    // Without own lags, the reaction is all the persistence that there is.
    let (reaction, memory) = match variant.own_lags {
        0 => ((3.0 * guess.reaction).min(0.9), 0.0),
        _ => (guess.reaction, guess.persistence - guess.reaction),
    };
    let extra = match (variant.news_lags, asymmetric_lags) {
        (_, 0) => 0.0,
        (0, _) => 2.0 * reaction,
        _ => reaction * guess.asymmetry,
    };
    let unit = sample.variance.powf(power / 2.0);
    // The mean of the news at σ = 1, under the normal law.
    let news = if power == 2.0 { 1.0 } else { Law::normal().power_moments(power).iter().sum() };
    let first = out.start.len();
    if !variant.integrated {
        let level = guess.variance.powf(power / 2.0) * (1.0 - reaction * news.min(1.0) - memory);
        out.add(Role::Intercept, Declaration::positive("omega", unit), level);
    }
    let alpha =
        out.lags(Role::Reaction, "alpha", variant.news_lags, NON_NEGATIVE, reaction - extra / 2.0);
    let gamma = out.lags(Role::Asymmetry, "gamma", asymmetric_lags, FREE, extra);
    let beta = out.lags(Role::Persistence, "beta", variant.own_lags, NON_NEGATIVE, memory);
    if let [beta] = beta[..] {
        out.space.fades(beta, first..beta);
    }
    for (lag, &gamma) in gamma.iter().enumerate() {
        let of_fall = alpha.get(lag).into_iter().chain([&gamma]);
        out.space.constrain(Constraint::at_least(of_fall.map(|&at| (at, 1.0)), 0.0));
    }
    let weight = if variant.conventions.bounds_coefficient_sum { 1.0 } else { news };
    let of_news = weighted(&alpha, weight).chain(weighted(&gamma, weight / 2.0));
    let persistence: Vec<_> = of_news.chain(weighted(&beta, 1.0)).collect();
    limit_persistence(variant, &persistence, out);
    declare_short_run(variant, &persistence, guess, out);
    unit
}

impl Volatility for Garch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_powers(variant, (2.0, 0), sample, guess, out)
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
        let (model, leverage) = (&variant.model, variant.leverage);
        model.require(
            leverage.is_none() || variant.short_run.is_some(),
            "does not take `leverage` with one component. Use `model=gjr`, or `components=2`",
        )?;
        model.require(
            leverage != Some(Leverage::Indicator),
            "has one form of leverage: use `leverage` alone",
        )?;
        let is_first_order = (variant.news_lags, variant.own_lags) == (1, 1);
        model.require(
            variant.short_run.is_none() || is_first_order,
            "takes two components only at `order=1,1`",
        )
    }
}

/// ω, α and β for a series with mean zero.
pub fn fit_centred(values: Vec<f64>) -> Result<Vec<f64>> {
    let data = Data::new([Series::new("factor", values)])?;
    let variant =
        Variant::new(&Specification::of(&ENTRY.description).mean(Mean::Zero), &data.names, &Garch)?;
    Ok(variant.estimate(&data, None)?.estimates.values())
}
