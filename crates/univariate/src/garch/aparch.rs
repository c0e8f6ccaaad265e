//! APARCH: Ding, Granger and Engle (1993).
//!
//! ```text
//! σ^δₜ = ω + Σ αᵢ(|εₜ₋ᵢ| − γᵢεₜ₋ᵢ)^δ + Σ βⱼσ^δₜ₋ⱼ
//! ```

use estimation::Coordinate;

use super::gjr::Gjr;
use crate::fitting::equation_parts::{check_asymmetry_within_arch_order, intercept};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "aparch",
        title: "APARCH",
        about: "Asymmetric GARCH in an estimated power (Ding, Granger and Engle, 1993).",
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
        nests: &["garch", "gjr", "tarch"],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Aparch),
};

/// At γ = ±1 the shock term of one sign vanishes, and its power has no derivative.
pub(super) const GAMMA_BOUNDS: (f64, f64) = (-0.9999, 0.9999);

pub(super) struct Aparch;

/// The bounds of δ, and its starting value.
pub(super) fn power(spec: &ResolvedSpec, guess: &Guess) -> (Parameter, f64) {
    let (lowest, highest) =
        if spec.restricted { (spec.conventions.lowest_power, 4.0) } else { (0.01, 10.0) };
    let usual = if guess.extension == 0.0 { 2.0 } else { 1.25 + 0.25 * guess.extension };
    let set = spec.model.fixed.iter().find(|(name, _)| name == "delta");
    (Parameter::new("delta").within(lowest, highest), set.map_or(usual, |&(_, value)| value))
}

/// The number of parameters γ.
fn asymmetries(spec: &ResolvedSpec) -> usize {
    let is_shared = spec.conventions.aparch_shares_asymmetry;
    if is_shared { spec.asymmetric_order.min(1) } else { spec.asymmetric_order }
}

/// The γ of each ARCH lag.
fn gamma_by_lag<R: Real>(spec: &ResolvedSpec, given: &[R]) -> Vec<R> {
    let at = |lag: usize| {
        if lag < spec.asymmetric_order { given[lag.min(given.len() - 1)] } else { R::zero() }
    };
    (0..spec.arch_order).map(at).collect()
}

impl Volatility for Aparch {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let (lower, upper) = if spec.restricted { (0.0, 1.0) } else { NON_NEGATIVE };
        let (power, delta) = power(spec, guess);
        let garch_coefficient =
            if spec.garch_order == 0 { 0.0 } else { guess.persistence - guess.arch_coefficient };
        let unit = sample.variance.powf(delta / 2.0);
        let first = out.start.len();
        if !spec.integrated {
            // In units of the sample's σ^δ, ω is the same at any scale and barely moves with δ.
            let scaled = Coordinate::Power(
                sample.variance.sqrt(),
                out.start.len() + 1 + spec.arch_order + asymmetries(spec) + spec.garch_order,
            );
            let start = guess.variance.powf(delta / 2.0)
                * (1.0 - guess.arch_coefficient - garch_coefficient);
            out.add(Role::Intercept, Declaration::positive("omega", 1.0).through(scaled), start);
        }
        let alpha = guess.arch_coefficient * (1.0 + 0.25 * (2.0 - delta).max(0.0));
        out.lags(Role::Reaction, "alpha", spec.arch_order, (lower, upper), alpha);
        let weights = first..out.start.len();
        out.lags(Role::Asymmetry, "gamma", asymmetries(spec), GAMMA_BOUNDS, 0.4 * guess.asymmetry);
        for lag in 1..=spec.garch_order {
            let coordinate =
                if spec.integrated && lag == 1 { Coordinate::Implied } else { Coordinate::Plain };
            let beta =
                Parameter::new(format!("beta{lag}")).within(lower, upper).through(coordinate);
            out.add(Role::Persistence, beta, if lag == 1 { garch_coefficient } else { 0.0 });
        }
        if spec.garch_order == 1 {
            out.space.fades(out.start.len() - 1, weights);
        }
        if spec.conventions.bounds_coefficient_sum {
            let lags: Vec<usize> =
                out.positions(Role::Reaction).chain(out.positions(Role::Persistence)).collect();
            out.space.constrain(Constraint::at_most(weighted(&lags, 1.0), 1.0));
        }
        out.add(Role::Power, power, delta);
        unit
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let omega = intercept(spec, values);
        let alpha = values.many(spec.arch_order);
        let gamma = gamma_by_lag(spec, values.many(asymmetries(spec)));
        let equation =
            volatility::aparch(omega, alpha, &gamma, values.many(spec.garch_order), values.one());
        if spec.conventions.aparch_starts_symmetric {
            equation.presample_arch(alpha)
        } else {
            equation
        }
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_asymmetry_within_arch_order(spec)
    }

    /// An integrated model sets `beta1` so that Σ α E(|z| − γz)^δ + Σβ = 1.
    fn complete<R: Real>(&self, spec: &ResolvedSpec, values: &mut [R]) {
        if !spec.integrated {
            return;
        }
        let distribution = spec.distribution(values);
        let lags = spec.arch_order;
        let delta = values.len()
            - distribution.family().shapes().len()
            - spec.names.variance_regressors.len()
            - 1;
        let beta = delta - spec.garch_order;
        let [negative, positive] = distribution.power_moments(values[delta]);
        let first_gamma = beta - asymmetries(spec);
        let gamma = gamma_by_lag(spec, &values[first_gamma..beta]);
        let arch_terms =
            values[first_gamma - lags..first_gamma].iter().zip(gamma).map(|(&alpha, gamma)| {
                let side = |sign: f64| (gamma * sign + 1.0).abs_pow(values[delta]);
                alpha * (side(1.0) * negative + side(-1.0) * positive)
            });
        values[beta] =
            autodiff::sum(arch_terms.chain(values[beta + 1..delta].iter().copied())).complement();
    }

    fn is_rough(&self, _: &ResolvedSpec) -> bool {
        true
    }

    fn has_maxima_off_profile(&self, _: &ResolvedSpec) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Gjr]
    }

    /// GJR weighs a positive error by α and a negative one by α + γ. At δ = 2, APARCH weighs them by α(1 ∓ γ)².
    fn embed(&self, point: &mut Declaration, _: &Declaration) {
        let lags: Vec<_> =
            point.positions(Role::Reaction).zip(point.positions(Role::Asymmetry)).collect();
        for (alpha, gamma) in lags {
            let positive = point.start[alpha].sqrt();
            let negative = (point.start[alpha] + point.start[gamma]).max(0.0).sqrt();
            point.start[alpha] = (positive + negative).powi(2) / 4.0;
            point.start[gamma] = (negative - positive) / (negative + positive + f64::MIN_POSITIVE);
        }
    }
}
