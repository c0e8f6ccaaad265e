//! EGARCH: Nelson (1991).
//!
//! ```text
//! ln σ²ₜ = ω + Σ αᵢ(|zₜ₋ᵢ| − E|z|) + Σ γₖzₜ₋ₖ + Σ βⱼ ln σ²ₜ₋ⱼ
//! ```

use estimation::Coordinate;

use crate::fitting::equation_parts::{
    check_some_shock, declare_log_arch, declare_log_garch, intercept,
};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "egarch",
        title: "EGARCH",
        about: "The log variance follows the size and sign of past errors (Nelson, 1991).",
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
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Egarch),
};

struct Egarch;

impl Volatility for Egarch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let omega = (!spec.integrated).then(|| {
            // Measured from the intercept that gives the sample variance, ω is the same at any scale.
            let first_beta = out.start.len() + 1 + spec.arch_order + spec.asymmetric_order;
            let centred = Coordinate::Intercept(
                sample.variance.ln(),
                (first_beta..first_beta + spec.garch_order).collect(),
            );
            let fading = if spec.garch_order == 0 { 1.0 } else { 1.0 - guess.persistence };
            out.add(
                Role::Intercept,
                Parameter::new("omega").through(centred),
                guess.variance.ln() * fading,
            )
        });
        declare_log_arch(spec, "alpha", 2.0 * guess.arch_coefficient, out);
        out.lags(
            Role::Asymmetry,
            "gamma",
            spec.asymmetric_order,
            FREE,
            -guess.arch_coefficient * guess.asymmetry,
        );
        declare_log_garch(spec, "beta", guess.persistence, omega, out);
        1.0
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let build = if spec.conventions.egarch_centres_on_normal {
            volatility::normal_egarch
        } else {
            volatility::egarch
        };
        build(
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

    fn is_rough(&self, _: &ResolvedSpec) -> bool {
        true
    }
}
