//! Beta-t-GARCH: Harvey and Chakravarty (2008).

use crate::fitting::equation_parts::{
    declare_short_run, intercept, limit_persistence, with_short_run,
};
use crate::prelude::*;
use model_core::{Leverage, Start};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "beta-t-garch",
        title: "Beta-t-GARCH",
        about: "The variance follows the score (Harvey and Chakravarty, 2008).",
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
        defaults: &[(Key::Dist, "t"), (Key::Start, "first")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&BetaTGarch),
};

struct BetaTGarch;

impl Volatility for BetaTGarch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let has_leverage = variant.leverage.is_some() && variant.short_run.is_none();
        let extra = if has_leverage { guess.reaction * guess.asymmetry } else { 0.0 };
        if !variant.integrated {
            out.add(
                Role::Intercept,
                Declaration::positive("delta", sample.variance),
                guess.variance * (1.0 - guess.persistence),
            );
        }
        let phi = out.lags(
            Role::Persistence,
            "phi",
            variant.own_lags,
            FREE,
            guess.persistence - extra / 2.0,
        );
        let theta = out.lags(
            Role::Reaction,
            "theta",
            variant.news_lags,
            FREE,
            guess.reaction - extra / 2.0,
        );
        // The score is at least −1, so φ ≥ θ ≥ 0 at each lag keeps the variance positive.
        for (lag, &phi) in phi.iter().enumerate() {
            let theta = theta.get(lag).copied();
            out.space.constrain(Constraint::at_least(
                [(phi, 1.0)].into_iter().chain(theta.map(|theta| (theta, -1.0))),
                0.0,
            ));
            if let Some(theta) = theta {
                out.space.constrain(Constraint::at_least([(theta, 1.0)], 0.0));
            }
        }
        let mut persistence: Vec<_> = weighted(&phi, 1.0).collect();
        if has_leverage {
            let leverage = out.add(Role::Asymmetry, Parameter::new("leverage"), extra);
            out.space.constrain(Constraint::at_least([(theta[0], 1.0), (leverage, 1.0)], 0.0));
            persistence.push((leverage, 0.5));
        }
        limit_persistence(variant, &persistence, out);
        declare_short_run(variant, &persistence, guess, out);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let (delta, phi, theta) = (
            intercept(variant, values),
            values.many(variant.own_lags),
            values.many(variant.news_lags),
        );
        let leverage = values.optional(variant.leverage.is_some() && variant.short_run.is_none());
        with_short_run(
            variant,
            volatility::beta_t_garch(delta, phi, theta, leverage),
            [News::Surprise, News::NegativeSurprise],
            values,
        )
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        limits::check("the number of own lags", variant.own_lags, 1, limits::ORDER)?;
        let has_indicator = variant.leverage == Some(Leverage::Indicator);
        variant.model.require(!has_indicator, "has one form of leverage: use `leverage` alone")?;
        variant.model.require(
            variant.start == Start::First,
            "always starts at the sample variance, as `start=first`",
        )
    }
}
