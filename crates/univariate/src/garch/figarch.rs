//! FIGARCH: Baillie, Bollerslev and Mikkelsen (1996), at any fixed power p.
//!
//! ```text
//! σᵖₜ = ω/(1 − β) + λ(L)|εₜ|ᵖ,   λ(L) = 1 − (1 − φL)(1 − L)^d / (1 − βL)
//! ```
//!
//! L is the lag operator, and λ(L) is cut off after `truncation` lags.

use crate::fitting::equation_parts::check_starts_before_sample;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "figarch",
        title: "FIGARCH",
        about: "GARCH whose shocks fade hyperbolically (Baillie, Bollerslev and Mikkelsen, 1996).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Power,
            Key::Truncation,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Power, "2"), (Key::Gaps, "bind")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Figarch),
};

/// An (ARCH coefficient, persistence) for each usual local maximum: hardly any memory, a middling d, and nearly an
/// integrated GARCH.
const STARTS: &[(f64, f64)] = &[(0.14, 0.8), (0.07, 0.99), (0.01, 1.0)];
/// The upper bound of d and of β. At β = 1 the intercept is infinite.
const BELOW_ONE: f64 = 1.0 - 1e-8;

pub(super) struct Figarch;

/// The parameters that FIGARCH and FIAPARCH share.
pub(super) struct Memory<R> {
    omega: R,
    phi: R,
    d: R,
    beta: R,
}

impl<R: Real> Memory<R> {
    pub(super) fn read(spec: &ResolvedSpec, values: &mut Reader<R>) -> Self {
        Self {
            omega: values.one(),
            phi: values.optional(spec.arch_order == 1).unwrap_or(R::zero()),
            d: values.one(),
            beta: values.optional(spec.garch_order == 1).unwrap_or(R::zero()),
        }
    }

    pub(super) fn intercept(&self) -> R {
        self.omega / self.beta.complement()
    }

    pub(super) fn weights(&self, spec: &ResolvedSpec) -> Vec<R> {
        volatility::figarch_weights(self.phi, self.d, self.beta, truncation(spec))
    }
}

fn truncation(spec: &ResolvedSpec) -> usize {
    spec.model.options.truncation.unwrap_or(1000)
}

/// Declares ω, φ, d and β of an equation whose long-run level is guessed to be `level`.
pub(super) fn declare_memory(
    spec: &ResolvedSpec,
    omega: Parameter,
    level: f64,
    guess: &Guess,
    out: &mut Declaration,
) {
    // β is far lower than in GARCH, since d carries the memory. The guess's ARCH coefficient stands for the first
    // weight, d − β + φ.
    let beta = (guess.persistence - guess.arch_coefficient).powi(8) * spec.garch_order as f64;
    let share = 0.25 * spec.arch_order as f64;
    let d = ((beta + guess.arch_coefficient - share) / (1.0 - share)).clamp(0.05, 0.95);
    let phi = share * (1.0 - d);
    // The weights fall short of 1 by about (1 − φ)(1 − d) L^−d/(1 − β).
    let shortfall = (1.0 - phi) * (1.0 - d) * (truncation(spec) as f64).powf(-d);
    out.add(Role::Intercept, omega, level * shortfall);
    let phi = out.lags(Role::Reaction, "phi", spec.arch_order, NON_NEGATIVE, phi);
    let d = out.add(Role::LongMemory, Parameter::new("d").within(0.0, BELOW_ONE), d);
    let beta = out.lags(Role::Persistence, "beta", spec.garch_order, (0.0, BELOW_ONE), beta);
    // The constraints below keep every weight from being negative. They are sufficient for that but not necessary, and
    // most fits of daily returns end on one of them.
    for &position in phi.iter().chain(&beta) {
        out.space.expect_on_bound(position);
    }
    if let [phi] = phi[..] {
        out.space.constrain(Constraint::at_most([(phi, 2.0), (d, 1.0)], 1.0));
    }
    if let [beta] = beta[..] {
        out.space.constrain(Constraint::at_least(
            weighted(&phi, 1.0).chain([(d, 1.0), (beta, -1.0)]),
            0.0,
        ));
    }
}

pub(super) fn check_memory(spec: &ResolvedSpec) -> Result<()> {
    limits::check("the ARCH order", spec.arch_order, 0, 1)?;
    limits::check("the GARCH order", spec.garch_order, 0, 1)?;
    limits::check("the truncation", truncation(spec), 1, limits::TRUNCATION)?;
    check_starts_before_sample(spec)
}

impl Volatility for Figarch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let in_power = |variance: f64| variance.powf(spec.model.fixed_power() / 2.0);
        let unit = in_power(sample.variance);
        declare_memory(
            spec,
            Declaration::positive("omega", unit),
            in_power(guess.variance),
            guess,
            out,
        );
        unit
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let intercept = Memory::read(spec, values).intercept();
        match spec.model.fixed_power() {
            2.0 => volatility::garch(intercept, &[R::one()], &[]),
            power => volatility::tarch(intercept, &[R::one()], &[], &[], power.into()),
        }
    }

    fn lag_weights<R: Real>(&self, spec: &ResolvedSpec, values: &mut Reader<R>) -> Vec<R> {
        Memory::read(spec, values).weights(spec)
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_memory(spec)
    }

    fn backcast_power(&self, spec: &ResolvedSpec) -> f64 {
        spec.model.fixed_power()
    }

    fn allows_zero_arch_order(&self) -> bool {
        true
    }

    fn has_maxima_off_profile(&self, _: &ResolvedSpec) -> bool {
        true
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(STARTS)
    }
}
