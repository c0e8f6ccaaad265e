//! TARCH: Zakoian (1994), at any fixed power p.
//!
//! ```text
//! σᵖₜ = ω + Σ αᵢ|εₜ₋ᵢ|ᵖ + Σ γₖ I(εₜ₋ₖ < 0)|εₜ₋ₖ|ᵖ + Σ βⱼσᵖₜ₋ⱼ
//! ```

use super::standard::declare_powers;
use crate::fitting::equation_parts::check_some_shock;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "tarch",
        title: "TARCH",
        about: "The volatility follows past absolute errors, and negative returns count for more (Zakoian, 1994).",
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
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_powers(spec, spec.model.fixed_power(), spec.asymmetric_order, sample, guess, out)
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        volatility::tarch(
            values.one(),
            values.many(spec.arch_order),
            values.many(spec.asymmetric_order),
            values.many(spec.garch_order),
            spec.model.fixed_power().into(),
        )
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_some_shock(spec)
    }

    fn allows_zero_arch_order(&self) -> bool {
        true
    }

    fn backcast_power(&self, spec: &ResolvedSpec) -> f64 {
        spec.model.fixed_power()
    }
}
