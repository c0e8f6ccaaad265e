//! Beta-t-EGARCH: Harvey and Chakravarty (2008), equation 21.
//!
//! ```text
//! ln σ²ₜ = ω + λₜ
//! λₜ     = Σ φⱼλₜ₋ⱼ + Σ θᵢuₜ₋ᵢ + θ* sgn(−εₜ₋₁)(uₜ₋₁ + 1)
//! ```
//!
//! σ is the scale of the errors, u is the score, and θ* is the optional leverage. The options add long memory or a
//! short-run component.

use dists::Scaling;
use model_core::{Leverage, ShortRun};

use crate::fitting::equation_parts::{
    declare_log_arch, declare_log_garch, declare_short_run, with_short_run,
};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "beta-t-egarch",
        title: "Beta-t-EGARCH",
        about: "The log scale follows the score, so outliers barely move it (Harvey and Chakravarty, 2008).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Leverage,
            Key::Integrated,
            Key::LongMemory,
            Key::Components,
            Key::ShortRun,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Dist, "t"), (Key::Start, "first")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&BetaTEgarch),
};

struct BetaTEgarch;

impl Volatility for BetaTEgarch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        _: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        // Under a t, the squared scale is the share 1 − 2/ν of the variance.
        let has_own_scale = Distribution::<f64>::unchecked(spec.family, Scaling::UnitScale, &[])
            .tail_index()
            .is_some();
        let scale_share = if has_own_scale { 1.0 - 2.0 / guess.nu } else { 1.0 };
        out.add(
            Role::Intercept,
            Parameter::new("omega"),
            (0.85 * guess.variance * scale_share).ln(),
        );
        let memory =
            if spec.long_memory && !spec.integrated { 0.5 * guess.extension.abs() } else { 0.0 };
        let phi = declare_log_garch(spec, "phi", guess.persistence * (1.0 - memory), None, out);
        declare_log_arch(spec, "theta", guess.arch_coefficient, out);
        if spec.leverage.is_some() && spec.short_run.is_none() {
            out.add(
                Role::Asymmetry,
                Parameter::new("leverage"),
                0.5 * guess.arch_coefficient * guess.asymmetry,
            );
        }
        if spec.long_memory {
            out.add(Role::LongMemory, Parameter::new("d").within(-0.5, 0.999), memory);
        }
        declare_short_run(spec, &weighted(&phi, 1.0).collect::<Vec<_>>(), guess, out);
        1.0
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let is_indicator = spec.leverage == Some(Leverage::Indicator);
        let form =
            if is_indicator { volatility::Leverage::Indicator } else { volatility::Leverage::Sign };
        let omega = values.one();
        let phi = values.many(spec.garch_order);
        let theta = values.many(spec.arch_order);
        let leverage = values.optional(spec.leverage.is_some() && spec.short_run.is_none());
        let mut equation =
            volatility::beta_t_egarch(omega, phi, theta, leverage.map(|weight| (form, weight)));
        if spec.long_memory {
            equation = equation.with_long_memory(values.one());
        }
        let shocks = if spec.short_run == Some(ShortRun::Square) {
            [ShockTerm::StandardisedSquare, ShockTerm::NegativeStandardisedSquare]
        } else if spec.short_run == Some(ShortRun::Abs) {
            [ShockTerm::Magnitude, ShockTerm::Standardised]
        } else {
            [ShockTerm::Score, form.shock_term()]
        };
        with_short_run(spec, equation, shocks, values)
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        let follows_score = spec.short_run.is_none_or(|form| form == ShortRun::Score);
        let text = "takes `leverage=indicator` only when the score drives the short run";
        spec.model.require(spec.leverage != Some(Leverage::Indicator) || follows_score, text)
    }

    /// The sign in the leverage term makes the likelihood jump as the mean moves.
    fn has_maxima_off_profile(&self, spec: &ResolvedSpec) -> bool {
        spec.leverage.is_some()
    }

    fn scaling(&self) -> Scaling {
        Scaling::UnitScale
    }

    fn needs_start_up(&self) -> bool {
        false
    }
}
