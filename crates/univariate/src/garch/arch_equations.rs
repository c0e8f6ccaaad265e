//! The equations that only programs written for the Python package arch can ask for.
//!
//! ```text
//! hyperbolic:  σ²ₜ = ω + Σ λᵢ(α + γ I(εₜ₋ᵢ < 0)) ε²ₜ₋ᵢ,   weights λ that sum to 1 and decay at a rate set by θ
//! averages:    σ²ₜ = a weighted mean of EWMAs of ε²   (RiskMetrics 2006: Zumbach, 2007)
//! given:       σ²ₜ = a coefficient × the variance regressor
//! ```

use model_core::Specification;
use model_core::spec::OtherEquation;

use crate::fitting::conventions::Conventions;
use crate::prelude::*;

/// Each average is a state of the filter. RiskMetrics 2006 has 14.
const MOST_AVERAGES: usize = 100;

/// The equation that replaces the model's own, if its conventions name one.
pub fn replacement(model: &Specification) -> Option<&'static dyn Volatility> {
    Conventions::of(model).equation.is_some().then_some(&Replacement)
}

struct Replacement;

fn form(spec: &ResolvedSpec) -> &OtherEquation {
    spec.conventions.equation.as_ref().unwrap_or(&OtherEquation::Given)
}

impl Volatility for Replacement {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        if let OtherEquation::Hyperbolic(_) = form(spec) {
            let arch_coefficient = 0.9 * guess.persistence;
            let level = guess.variance * (1.0 - arch_coefficient);
            out.add(Role::Intercept, Declaration::positive("omega", sample.variance), level);
            let alpha = out.lags(Role::Reaction, "alpha", 1, (0.0, 1.0), arch_coefficient);
            let gamma = out.lags(Role::Asymmetry, "gamma", spec.asymmetric_order, FREE, 0.0);
            out.lags(Role::Persistence, "theta", 1, (0.0, 1.0), 1.0 - guess.arch_coefficient);
            if let ([alpha], [gamma]) = (&alpha[..], &gamma[..]) {
                out.space.constrain(Constraint::at_least([(*alpha, 1.0), (*gamma, 1.0)], 0.0));
                out.space.constrain(Constraint::at_most([(*alpha, 1.0), (*gamma, 0.5)], 1.0));
            }
        }
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        match form(spec) {
            OtherEquation::Hyperbolic(_) => {
                let equation = volatility::gjr(
                    values.one(),
                    values.many(1),
                    values.many(spec.asymmetric_order),
                    &[],
                );
                // θ is skipped here, since only the lag weights use it.
                values.one();
                equation
            }
            OtherEquation::Averages(averages) => volatility::moving_averages(averages),
            OtherEquation::Given => volatility::garch(R::zero(), &[], &[]),
        }
    }

    fn lag_weights<R: Real>(&self, spec: &ResolvedSpec, values: &mut Reader<R>) -> Vec<R> {
        let &OtherEquation::Hyperbolic(lags) = form(spec) else { return Vec::new() };
        volatility::hyperbolic_weights(values.0[2 + spec.asymmetric_order], lags)
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        limits::check("the number of asymmetric lags", spec.asymmetric_order, 0, 1)?;
        match form(spec) {
            OtherEquation::Hyperbolic(lags) => {
                limits::check("the number of lags", *lags, 1, limits::TRUNCATION)
            }
            OtherEquation::Averages(averages) => {
                limits::check("the number of averages", averages.len(), 1, MOST_AVERAGES)
            }
            OtherEquation::Given => Ok(()),
        }
    }

    fn has_maxima_off_profile(&self, _: &ResolvedSpec) -> bool {
        true
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(&[(0.3, 0.95), (0.8, 0.3)])
    }
}
