//! GJR: Glosten, Jagannathan and Runkle (1993).

use super::standard::{Garch, declare_powers};
use crate::fitting::equation_parts::{check_some_news, intercept};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "gjr",
        title: "GJR",
        about: "GARCH in which falls count for more (Glosten, Jagannathan and Runkle, 1993).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::AsymmetricLags,
            Key::Start,
            Key::Integrated,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        nests: &["garch"],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Gjr),
};

pub struct Gjr;

impl Volatility for Gjr {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_powers(variant, (2.0, variant.asymmetric_lags), sample, guess, out)
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        volatility::gjr(
            intercept(variant, values),
            values.many(variant.news_lags),
            values.many(variant.asymmetric_lags),
            values.many(variant.own_lags),
        )
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_some_news(variant)
    }

    fn takes_no_news(&self) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Garch]
    }
}
