//! FIAPARCH: Tse (1998).
//!
//! ```text
//! σ^δₜ = ω/(1 − β) + λ(L)(|εₜ| − γεₜ)^δ,   λ(L) = 1 − (1 − φL)(1 − L)^d / (1 − βL)
//! ```
//!
//! L is the lag operator, and λ(L) is cut off after `truncation` lags.

use estimation::Coordinate;
use model_core::Start;

use super::aparch::{Aparch, GAMMA_BOUNDS, power};
use super::figarch::{Figarch, Memory, check_memory, declare_memory};
use crate::prelude::*;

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
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let (power, delta) = power(spec, guess);
        // As in APARCH, ω is measured in units of the sample's σ^δ.
        let position =
            out.start.len() + 2 + spec.arch_order + spec.garch_order + spec.asymmetric_order;
        let omega = Declaration::positive("omega", 1.0)
            .through(Coordinate::Power(sample.variance.sqrt(), position));
        declare_memory(spec, omega, guess.variance.powf(delta / 2.0), guess, out);
        out.lags(
            Role::Asymmetry,
            "gamma",
            spec.asymmetric_order,
            GAMMA_BOUNDS,
            0.4 * guess.asymmetry,
        );
        out.add(Role::Power, power, delta);
        sample.variance.powf(delta / 2.0)
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let intercept = Memory::read(spec, values).intercept();
        let gamma = values.optional(spec.asymmetric_order == 1).unwrap_or(R::zero());
        let equation = volatility::aparch(intercept, &[R::one()], &[gamma], &[], values.one());
        // A backcast says nothing about signs.
        if spec.start == Start::Backcast { equation.presample_arch(&[R::one()]) } else { equation }
    }

    fn lag_weights<R: Real>(&self, spec: &ResolvedSpec, values: &mut Reader<R>) -> Vec<R> {
        Memory::read(spec, values).weights(spec)
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        limits::check("the number of asymmetric lags", spec.asymmetric_order, 0, 1)?;
        check_memory(spec)
    }

    fn allows_zero_arch_order(&self) -> bool {
        true
    }

    fn has_maxima_off_profile(&self, _: &ResolvedSpec) -> bool {
        true
    }

    fn is_rough(&self, _: &ResolvedSpec) -> bool {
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
