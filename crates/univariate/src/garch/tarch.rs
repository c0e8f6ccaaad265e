//! TARCH: Zakoian (1994), at any fixed power.

use super::standard::declare_powers;
use crate::fitting::equation_parts::check_some_news;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "tarch",
        title: "TARCH",
        about: "The volatility follows past absolute errors, and falls count for more (Zakoian, 1994).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::AsymmetricLags,
            Key::Power,
            Key::Start,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Power, "1")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Tarch),
};

struct Tarch;

impl Volatility for Tarch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let form = (variant.model.fixed_power(), variant.asymmetric_lags);
        declare_powers(variant, form, sample, guess, out)
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        volatility::tarch(
            values.one(),
            values.many(variant.news_lags),
            values.many(variant.asymmetric_lags),
            values.many(variant.own_lags),
            variant.model.fixed_power().into(),
        )
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_some_news(variant)
    }

    fn takes_no_news(&self) -> bool {
        true
    }

    fn backcast_power(&self, variant: &Variant) -> f64 {
        variant.model.fixed_power()
    }
}
