//! FIGARCH: Baillie, Bollerslev and Mikkelsen (1996).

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

/// One start for each usual hill: hardly any memory, a middling d, and nearly an integrated GARCH.
const STARTS: &[(f64, f64)] = &[(0.14, 0.8), (0.07, 0.99), (0.01, 1.0)];
/// The bounds of d and of β. At β = 1 the intercept is infinite.
const BELOW_ONE: (f64, f64) = (0.0, 1.0 - 1e-8);

pub(super) struct Figarch;

/// The parameters that FIAPARCH has too.
pub(super) struct Memory<R> {
    omega: R,
    phi: R,
    d: R,
    beta: R,
}

impl<R: Real> Memory<R> {
    pub(super) fn read(variant: &Variant, values: &mut Reader<R>) -> Self {
        Self {
            omega: values.one(),
            phi: values.optional(variant.news_lags == 1).unwrap_or(R::zero()),
            d: values.one(),
            beta: values.optional(variant.own_lags == 1).unwrap_or(R::zero()),
        }
    }

    pub(super) fn intercept(&self) -> R {
        self.omega / self.beta.complement()
    }

    pub(super) fn weights(&self, variant: &Variant) -> Vec<R> {
        volatility::figarch_weights(self.phi, self.d, self.beta, truncation(variant))
    }
}

fn truncation(variant: &Variant) -> usize {
    variant.model.options.truncation.unwrap_or(1000)
}

/// ω, φ, d and β, of an equation whose long-run level is guessed to be `level`.
pub(super) fn declare_memory(
    variant: &Variant,
    omega: Parameter,
    level: f64,
    guess: &Guess,
    out: &mut Declaration,
) {
    // β is far lower than in GARCH, since d carries the memory. The reaction is the first weight, d − β + φ.
    let beta = (guess.persistence - guess.reaction).powi(8) * variant.own_lags as f64;
    let share = 0.25 * variant.news_lags as f64;
    let d = ((beta + guess.reaction - share) / (1.0 - share)).clamp(0.05, 0.95);
    let phi = share * (1.0 - d);
    // The weights fall short of 1 by about (1 − φ)(1 − d) L^−d/(1 − β).
    let shortfall = (1.0 - phi) * (1.0 - d) * (truncation(variant) as f64).powf(-d);
    out.add(Role::Intercept, omega, level * shortfall);
    let phi = out.lags(Role::Reaction, "phi", variant.news_lags, NON_NEGATIVE, phi);
    let d = out.add(Role::LongMemory, Parameter::new("d").within(BELOW_ONE.0, BELOW_ONE.1), d);
    let beta = out.lags(Role::Persistence, "beta", variant.own_lags, BELOW_ONE, beta);
    // These keep every weight from being negative. They are sufficient for that but not necessary, and most fits
    // of daily returns end on one of them.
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

pub(super) fn check_memory(variant: &Variant) -> Result<()> {
    limits::check("the number of news lags", variant.news_lags, 0, 1)?;
    limits::check("the number of own lags", variant.own_lags, 0, 1)?;
    limits::check("the truncation", truncation(variant), 1, limits::TRUNCATION)?;
    check_starts_before_sample(variant)
}

impl Volatility for Figarch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let in_power = |variance: f64| variance.powf(variant.model.fixed_power() / 2.0);
        let unit = in_power(sample.variance);
        declare_memory(
            variant,
            Declaration::positive("omega", unit),
            in_power(guess.variance),
            guess,
            out,
        );
        unit
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let intercept = Memory::read(variant, values).intercept();
        match variant.model.fixed_power() {
            2.0 => volatility::garch(intercept, &[R::one()], &[]),
            power => volatility::tarch(intercept, &[R::one()], &[], &[], power.into()),
        }
    }

    fn lag_weights<R: Real>(&self, variant: &Variant, values: &mut Reader<R>) -> Vec<R> {
        Memory::read(variant, values).weights(variant)
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_memory(variant)
    }

    fn backcast_power(&self, variant: &Variant) -> f64 {
        variant.model.fixed_power()
    }

    fn takes_no_news(&self) -> bool {
        true
    }

    fn has_other_hills(&self, _: &Variant) -> bool {
        true
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(STARTS)
    }
}
