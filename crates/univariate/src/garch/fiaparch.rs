//! FIAPARCH: Tse (1998).

use estimation::Coordinate;

use super::aparch::{Aparch, GAMMA_BOUNDS, power};
use super::figarch::{Figarch, Memory, check_memory, declare_memory};
use crate::prelude::*;
use model_core::Start;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "fiaparch",
        title: "FIAPARCH",
        about: "FIGARCH with APARCH's asymmetry and power (Tse, 1998).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::AsymmetricLags,
            Key::Truncation,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Gaps, "bind")],
        nests: &["figarch"],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Fiaparch),
};

struct Fiaparch;

impl Volatility for Fiaparch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let (power, delta) = power(variant, guess);
        // As in APARCH, ω is measured in units of the sample's σ^δ.
        let position =
            out.start.len() + 2 + variant.news_lags + variant.own_lags + variant.asymmetric_lags;
        let omega = Declaration::positive("omega", 1.0)
            .through(Coordinate::Power(sample.variance.sqrt(), position));
        declare_memory(variant, omega, guess.variance.powf(delta / 2.0), guess, out);
        out.lags(
            Role::Asymmetry,
            "gamma",
            variant.asymmetric_lags,
            GAMMA_BOUNDS,
            0.4 * guess.asymmetry,
        );
        out.add(Role::Power, power, delta);
        sample.variance.powf(delta / 2.0)
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let intercept = Memory::read(variant, values).intercept();
        let gamma = values.optional(variant.asymmetric_lags == 1).unwrap_or(R::zero());
        let equation = volatility::aparch(intercept, &[R::one()], &[gamma], &[], values.one());
        // A backcast says nothing about signs.
        if variant.start == Start::Backcast {
            equation.first_reactions(&[R::one()])
        } else {
            equation
        }
    }

    fn lag_weights<R: Real>(&self, variant: &Variant, values: &mut Reader<R>) -> Vec<R> {
        Memory::read(variant, values).weights(variant)
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        limits::check("the number of asymmetric lags", variant.asymmetric_lags, 0, 1)?;
        check_memory(variant)
    }

    fn takes_no_news(&self) -> bool {
        true
    }

    fn has_other_hills(&self, _: &Variant) -> bool {
        true
    }

    fn is_rough(&self, _: &Variant) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Figarch, &Aparch]
    }

    /// With φ = 0 and d = α + β near 1, the weights are nearly APARCH's.
    fn embed(&self, point: &mut Declaration, nested: &Declaration) {
        let Some(alpha) = nested.value_of("alpha1") else { return };
        for at in point.positions(Role::Reaction).collect::<Vec<_>>() {
            point.start[at] = 0.0;
        }
        for at in point.positions(Role::LongMemory).collect::<Vec<_>>() {
            point.start[at] = (alpha + nested.value_of("beta1").unwrap_or(0.0)).min(0.999);
        }
    }
}
