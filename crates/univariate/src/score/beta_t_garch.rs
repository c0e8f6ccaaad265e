//! Beta-t-GARCH: Harvey and Chakravarty (2008), equation 34.
//!
//! ```text
//! σ²ₜ = δ + Σ φⱼσ²ₜ₋ⱼ + Σ θᵢσ²ₜ₋ᵢuₜ₋ᵢ + θ* I(εₜ₋₁ < 0) σ²ₜ₋₁(uₜ₋₁ + 1)
//! ```
//!
//! u is the score, and θ* is the optional leverage. Under the normal distribution it is GARCH, with θ = α and φ = α +
//! β.

use model_core::{Leverage, Start};

use crate::fitting::equation_parts::{
    declare_short_run, intercept, limit_persistence, with_short_run,
};
use crate::prelude::*;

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
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let has_leverage = spec.leverage.is_some() && spec.short_run.is_none();
        let asymmetry = if has_leverage { guess.arch_coefficient * guess.asymmetry } else { 0.0 };
        if !spec.integrated {
            out.add(
                Role::Intercept,
                Declaration::positive("delta", sample.variance),
                guess.variance * (1.0 - guess.persistence),
            );
        }
        let phi = out.lags(
            Role::Persistence,
            "phi",
            spec.garch_order,
            FREE,
            guess.persistence - asymmetry / 2.0,
        );
        let theta = out.lags(
            Role::Reaction,
            "theta",
            spec.arch_order,
            FREE,
            guess.arch_coefficient - asymmetry / 2.0,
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
            let leverage = out.add(Role::Asymmetry, Parameter::new("leverage"), asymmetry);
            out.space.constrain(Constraint::at_least([(theta[0], 1.0), (leverage, 1.0)], 0.0));
            persistence.push((leverage, 0.5));
        }
        limit_persistence(spec, &persistence, out);
        declare_short_run(spec, &persistence, guess, out);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let delta = intercept(spec, values);
        let phi = values.many(spec.garch_order);
        let theta = values.many(spec.arch_order);
        let leverage = values.optional(spec.leverage.is_some() && spec.short_run.is_none());
        with_short_run(
            spec,
            volatility::beta_t_garch(delta, phi, theta, leverage),
            [ShockTerm::Surprise, ShockTerm::NegativeSurprise],
            values,
        )
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        limits::check("the GARCH order", spec.garch_order, 1, limits::ORDER)?;
        let has_indicator = spec.leverage == Some(Leverage::Indicator);
        spec.model.require(!has_indicator, "has one form of leverage: use `leverage` alone")?;
        spec.model.require(
            spec.start == Start::First,
            "always starts at the sample variance, as `start=first`",
        )
    }
}
