//! GJR: Glosten, Jagannathan and Runkle (1993).

use super::garch::{Garch, declare_squares};
use super::prelude::*;
use crate::fitting::one::parts::intercept;

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "gjr",
        title: "GJR",
        about: "GARCH in which falls count for more (Glosten, Jagannathan and Runkle, 1993).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Integrated,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::ONE_SERIES
    },
    method: Method::Equation(&Gjr),
};

pub(super) struct Gjr;

impl Volatility for Gjr {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_squares(variant, true, sample, guess, out);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let (omega, lags) = (intercept(variant, values), variant.news_lags);
        volatility::gjr(omega, values.many(lags), values.many(lags), values.many(variant.own_lags))
    }

    fn nested(&self) -> Option<&'static dyn Volatility> {
        Some(&Garch)
    }
}
