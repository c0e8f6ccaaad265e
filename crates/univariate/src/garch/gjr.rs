//! GJR: Glosten, Jagannathan and Runkle (1993).
//!
//! ```text
//! σ²ₜ = ω + Σ αᵢε²ₜ₋ᵢ + Σ γₖ I(εₜ₋ₖ < 0) ε²ₜ₋ₖ + Σ βⱼσ²ₜ₋ⱼ
//! ```

use super::standard::{Garch, declare_powers};
use crate::fitting::equation_parts::{check_some_shock, intercept};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "gjr",
        title: "GJR",
        about: "GARCH in which negative returns count for more (Glosten, Jagannathan and Runkle, 1993).",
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

pub(crate) struct Gjr;

impl Volatility for Gjr {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_powers(spec, 2.0, spec.asymmetric_order, sample, guess, out)
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        volatility::gjr(
            intercept(spec, values),
            values.many(spec.arch_order),
            values.many(spec.asymmetric_order),
            values.many(spec.garch_order),
        )
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_some_shock(spec)
    }

    fn allows_zero_arch_order(&self) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Garch]
    }
}
