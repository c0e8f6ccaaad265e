//! APARCH: Ding, Granger and Engle (1993).

use estimation::Coordinate;

use super::gjr::Gjr;
use crate::fitting::equation_parts::{check_asymmetry_within_news, intercept};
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

/// At ±1 the news of one sign vanishes, and its power has no derivative.
pub(super) const GAMMA_BOUNDS: (f64, f64) = (-0.9999, 0.9999);

pub(super) struct Aparch;

/// The bounds of δ, and its starting value.
pub(super) fn power(variant: &Variant, guess: &Guess) -> (Parameter, f64) {
    let (lowest, highest) =
        if variant.restricted { (variant.conventions.lowest_power, 4.0) } else { (0.01, 10.0) };
    let usual = if guess.extension == 0.0 { 2.0 } else { 1.25 + 0.25 * guess.extension };
    let set = variant.model.fixed.iter().find(|set| set.0 == "delta");
    (Parameter::new("delta").within(lowest, highest), set.map_or(usual, |set| set.1))
}

/// The number of parameters γ.
fn asymmetries(variant: &Variant) -> usize {
    let is_shared = variant.conventions.aparch_shares_asymmetry;
    if is_shared { variant.asymmetric_lags.min(1) } else { variant.asymmetric_lags }
}

/// The γ of each lag of the news.
fn gamma_by_lag<R: Real>(variant: &Variant, given: &[R]) -> Vec<R> {
    let at = |lag: usize| {
        if lag < variant.asymmetric_lags { given[lag.min(given.len() - 1)] } else { R::zero() }
    };
    (0..variant.news_lags).map(at).collect()
}

impl Volatility for Aparch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let coefficients = if variant.restricted { (0.0, 1.0) } else { NON_NEGATIVE };
        let (power, delta) = power(variant, guess);
        let memory = if variant.own_lags == 0 { 0.0 } else { guess.persistence - guess.reaction };
        let unit = sample.variance.powf(delta / 2.0);
        let first = out.start.len();
        if !variant.integrated {
            // In units of the sample's σ^δ, ω is the same at any scale and barely moves with δ.
            let scaled = Coordinate::Power(
                sample.variance.sqrt(),
                out.start.len() + 1 + variant.news_lags + asymmetries(variant) + variant.own_lags,
            );
            let start = guess.variance.powf(delta / 2.0) * (1.0 - guess.reaction - memory);
            out.add(Role::Intercept, Declaration::positive("omega", 1.0).through(scaled), start);
        }
        let alpha = guess.reaction * (1.0 + 0.25 * (2.0 - delta).max(0.0));
        out.lags(Role::Reaction, "alpha", variant.news_lags, coefficients, alpha);
        let weights = first..out.start.len();
        out.lags(
            Role::Asymmetry,
            "gamma",
            asymmetries(variant),
            GAMMA_BOUNDS,
            0.4 * guess.asymmetry,
        );
        for lag in 1..=variant.own_lags {
            let coordinate = if variant.integrated && lag == 1 {
                Coordinate::Implied
            } else {
                Coordinate::Plain
            };
            let beta = Parameter::new(format!("beta{lag}"))
                .within(coefficients.0, coefficients.1)
                .through(coordinate);
            out.add(Role::Persistence, beta, if lag == 1 { memory } else { 0.0 });
        }
        if variant.own_lags == 1 {
            out.space.fades(out.start.len() - 1, weights);
        }
        if variant.conventions.bounds_coefficient_sum {
            let lags: Vec<usize> =
                out.positions(Role::Reaction).chain(out.positions(Role::Persistence)).collect();
            out.space.constrain(Constraint::at_most(weighted(&lags, 1.0), 1.0));
        }
        out.add(Role::Power, power, delta);
        unit
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let (omega, alpha) = (intercept(variant, values), values.many(variant.news_lags));
        let gamma = gamma_by_lag(variant, values.many(asymmetries(variant)));
        let equation =
            volatility::aparch(omega, alpha, &gamma, values.many(variant.own_lags), values.one());
        if variant.conventions.aparch_starts_symmetric {
            equation.first_reactions(alpha)
        } else {
            equation
        }
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_asymmetry_within_news(variant)
    }

    /// An integrated model sets `beta1` so that Σ α E(|z| − γz)^δ + Σβ = 1.
    fn complete<R: Real>(&self, variant: &Variant, values: &mut [R]) {
        if !variant.integrated {
            return;
        }
        let (law, lags) = (variant.law(values), variant.news_lags);
        let delta = values.len()
            - law.family().shapes().len()
            - variant.names.variance_regressors.len()
            - 1;
        let beta = delta - variant.own_lags;
        let [fall, rise] = law.power_moments(values[delta]);
        let first_gamma = beta - asymmetries(variant);
        let gamma = gamma_by_lag(variant, &values[first_gamma..beta]);
        let news =
            values[first_gamma - lags..first_gamma].iter().zip(gamma).map(|(&alpha, gamma)| {
                let side = |sign: f64| (gamma * sign + 1.0).abs_pow(values[delta]);
                alpha * (side(1.0) * fall + side(-1.0) * rise)
            });
        values[beta] =
            autodiff::sum(news.chain(values[beta + 1..delta].iter().copied())).complement();
    }

    fn is_rough(&self, _: &Variant) -> bool {
        true
    }

    fn has_other_hills(&self, _: &Variant) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Gjr]
    }

    /// GJR weighs a rise by α and a fall by α + γ. At δ = 2, these are α(1 ∓ γ)² here.
    fn embed(&self, point: &mut Declaration, _: &Declaration) {
        let lags: Vec<_> =
            point.positions(Role::Reaction).zip(point.positions(Role::Asymmetry)).collect();
        for (alpha, gamma) in lags {
            let rise = point.start[alpha].sqrt();
            let fall = (point.start[alpha] + point.start[gamma]).max(0.0).sqrt();
            point.start[alpha] = (rise + fall).powi(2) / 4.0;
            point.start[gamma] = (fall - rise) / (fall + rise + f64::MIN_POSITIVE);
        }
    }
}
