//! NAGARCH: Engle and Ng (1993).
//!
//! ```text
//! σ²ₜ = ω + Σ αᵢ(εₜ₋ᵢ − θᵢσₜ₋ᵢ)² + Σ βⱼσ²ₜ₋ⱼ
//! ```

use super::standard::Garch;
use crate::fitting::equation_parts::check_asymmetry_within_arch_order;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "nagarch",
        title: "NAGARCH",
        about: "GARCH whose response is least at a positive return, not at zero (Engle and Ng, 1993).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::AsymmetricLags,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        nests: &["garch"],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Nagarch),
};

struct Nagarch;

impl Volatility for Nagarch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        // The guess's ARCH coefficient stands for α(1 + θ²), and its persistence for α(1 + θ²) + β.
        let theta = if spec.asymmetric_order == 0 { 0.0 } else { guess.asymmetry };
        let persistence =
            if spec.garch_order == 0 { guess.arch_coefficient } else { guess.persistence };
        let arch_coefficient = guess.arch_coefficient / (1.0 + theta * theta);
        let garch_coefficient = persistence - guess.arch_coefficient;
        let level = guess.variance * (1.0 - persistence);
        out.add(Role::Intercept, Declaration::positive("omega", sample.variance), level);
        let alpha =
            out.lags(Role::Reaction, "alpha", spec.arch_order, NON_NEGATIVE, arch_coefficient);
        out.lags(Role::Asymmetry, "theta", spec.asymmetric_order, (-5.0, 5.0), theta);
        let beta =
            out.lags(Role::Persistence, "beta", spec.garch_order, NON_NEGATIVE, garch_coefficient);
        out.space.constrain(Constraint::at_most(weighted(&[alpha, beta].concat(), 1.0), 1.0));
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        volatility::nagarch(
            values.one(),
            values.many(spec.arch_order),
            values.many(spec.asymmetric_order),
            values.many(spec.garch_order),
        )
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_asymmetry_within_arch_order(spec)
    }

    fn has_maxima_off_profile(&self, _: &ResolvedSpec) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Garch]
    }
}
