//! GARCH: Bollerslev (1986).
//!
//! ```text
//! σ²ₜ = ω + Σ αᵢε²ₜ₋ᵢ + Σ βⱼσ²ₜ₋ⱼ
//! ```
//!
//! With two components it is the model of Engle and Lee (1999):
//!
//! ```text
//! σ²ₜ  = qₜ + sₜ
//! qₜ₊₁ = ω + (α + β)qₜ + α(ε²ₜ − σ²ₜ)
//! sₜ₊₁ = (αₛ + βₛ)sₜ + αₛ(ε²ₜ − σ²ₜ)
//! ```

use model_core::fitting::Estimator;
use model_core::{Leverage, Mean, Series, Specification};

use crate::fitting::equation_parts::{
    declare_short_run, intercept, limit_persistence, with_short_run,
};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "garch",
        title: "GARCH",
        about: "The variance follows past squared errors (Bollerslev, 1986).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Leverage,
            Key::Integrated,
            Key::Components,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Garch),
};

pub(crate) struct Garch;

/// Declares ω, α, γ and β of an equation in σ to this power. Returns the typical size of that power of σ.
pub(super) fn declare_powers(
    spec: &ResolvedSpec,
    power: f64,
    asymmetric_order: usize,
    sample: &Sample,
    guess: &Guess,
    out: &mut Declaration,
) -> f64 {
    // Without GARCH terms, the ARCH coefficient is all the persistence that there is.
    let (arch_coefficient, garch_coefficient) = match spec.garch_order {
        0 => ((3.0 * guess.arch_coefficient).min(0.9), 0.0),
        _ => (guess.arch_coefficient, guess.persistence - guess.arch_coefficient),
    };
    let asymmetry = match (spec.arch_order, asymmetric_order) {
        (_, 0) => 0.0,
        (0, _) => 2.0 * arch_coefficient,
        _ => arch_coefficient * guess.asymmetry,
    };
    let unit = sample.variance.powf(power / 2.0);
    // E|z|ᵖ under the normal distribution.
    let moment =
        if power == 2.0 { 1.0 } else { Distribution::normal().power_moments(power).iter().sum() };
    let first = out.start.len();
    if !spec.integrated {
        let level = guess.variance.powf(power / 2.0)
            * (1.0 - arch_coefficient * moment.min(1.0) - garch_coefficient);
        out.add(Role::Intercept, Declaration::positive("omega", unit), level);
    }
    let alpha = out.lags(
        Role::Reaction,
        "alpha",
        spec.arch_order,
        NON_NEGATIVE,
        arch_coefficient - asymmetry / 2.0,
    );
    let gamma = out.lags(Role::Asymmetry, "gamma", asymmetric_order, FREE, asymmetry);
    let beta =
        out.lags(Role::Persistence, "beta", spec.garch_order, NON_NEGATIVE, garch_coefficient);
    if let [beta] = beta[..] {
        out.space.fades(beta, first..beta);
    }
    for (lag, &gamma) in gamma.iter().enumerate() {
        let of_negative_return = alpha.get(lag).into_iter().chain([&gamma]);
        out.space.constrain(Constraint::at_least(of_negative_return.map(|&at| (at, 1.0)), 0.0));
    }
    let weight = if spec.conventions.bounds_coefficient_sum { 1.0 } else { moment };
    let of_shocks = weighted(&alpha, weight).chain(weighted(&gamma, weight / 2.0));
    let persistence: Vec<_> = of_shocks.chain(weighted(&beta, 1.0)).collect();
    limit_persistence(spec, &persistence, out);
    declare_short_run(spec, &persistence, guess, out);
    unit
}

impl Volatility for Garch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        declare_powers(spec, 2.0, 0, sample, guess, out)
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let omega = intercept(spec, values);
        let alpha = values.many(spec.arch_order);
        let beta = values.many(spec.garch_order);
        if spec.short_run.is_none() {
            return volatility::garch(omega, alpha, beta);
        }
        let long_run = volatility::engle_lee(omega, alpha[0], beta[0]);
        with_short_run(spec, long_run, [ShockTerm::Surprise, ShockTerm::NegativeSurprise], values)
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        let model = &spec.model;
        let leverage = spec.leverage;
        model.require(
            leverage.is_none() || spec.short_run.is_some(),
            "does not take `leverage` with one component. Use `model=gjr`, or `components=2`",
        )?;
        model.require(
            leverage != Some(Leverage::Indicator),
            "has one form of leverage: use `leverage` alone",
        )?;
        let is_first_order = (spec.arch_order, spec.garch_order) == (1, 1);
        model.require(
            spec.short_run.is_none() || is_first_order,
            "takes two components only at `order=1,1`",
        )
    }
}

/// The estimates of ω, α and β for a series with mean zero.
pub fn fit_centred(values: Vec<f64>) -> Result<Vec<f64>> {
    let data = Data::new([Series::new("factor", values)])?;
    let spec = ResolvedSpec::new(
        &Specification::of(&ENTRY.description).mean(Mean::Zero),
        &data.names,
        &Garch,
    )?;
    Ok(spec.estimate(&data, None)?.estimates.values())
}
