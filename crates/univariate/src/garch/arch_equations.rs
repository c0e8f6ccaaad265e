//! The equations that only programs written for the package arch can ask for.

use crate::fitting::conventions::Conventions;
use crate::prelude::*;
use model_core::Specification;
use model_core::spec::OtherEquation;

/// The equation that replaces the model's own, if its conventions name one.
pub fn replacement(model: &Specification) -> Option<&'static dyn Volatility> {
    Conventions::of(model).equation.is_some().then_some(&Replacement)
}

struct Replacement;

fn form(variant: &Variant) -> &OtherEquation {
    variant.conventions.equation.as_ref().unwrap_or(&OtherEquation::Given)
}

impl Volatility for Replacement {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        if let OtherEquation::Hyperbolic(_) = form(variant) {
            let reaction = 0.9 * guess.persistence;
            let level = guess.variance * (1.0 - reaction);
            out.add(Role::Intercept, Declaration::positive("omega", sample.variance), level);
            let alpha = out.lags(Role::Reaction, "alpha", 1, (0.0, 1.0), reaction);
            let gamma = out.lags(Role::Asymmetry, "gamma", variant.asymmetric_lags, FREE, 0.0);
            out.lags(Role::Persistence, "theta", 1, (0.0, 1.0), 1.0 - guess.reaction);
            if let ([alpha], [gamma]) = (&alpha[..], &gamma[..]) {
                out.space.constrain(Constraint::at_least([(*alpha, 1.0), (*gamma, 1.0)], 0.0));
                out.space.constrain(Constraint::at_most([(*alpha, 1.0), (*gamma, 0.5)], 1.0));
            }
        }
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        match form(variant) {
            OtherEquation::Hyperbolic(_) => {
                let equation = volatility::gjr(
                    values.one(),
                    values.many(1),
                    values.many(variant.asymmetric_lags),
                    &[],
                );
                // θ is in the weights.
                values.one();
                equation
            }
            OtherEquation::Averages(averages) => volatility::moving_averages(averages),
            OtherEquation::Given => volatility::garch(R::zero(), &[], &[]),
        }
    }

    fn lag_weights<R: Real>(&self, variant: &Variant, values: &mut Reader<R>) -> Vec<R> {
        let &OtherEquation::Hyperbolic(lags) = form(variant) else { return Vec::new() };
        volatility::hyperbolic_weights(values.0[2 + variant.asymmetric_lags], lags)
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        limits::check("the number of asymmetric lags", variant.asymmetric_lags, 0, 1)?;
        match form(variant) {
            OtherEquation::Hyperbolic(lags) => {
                limits::check("the number of lags", *lags, 1, limits::TRUNCATION)
            }
            OtherEquation::Averages(averages) => {
                limits::check("the number of averages", averages.len(), 1, 100)
            }
            OtherEquation::Given => Ok(()),
        }
    }

    fn has_other_hills(&self, _: &Variant) -> bool {
        true
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(&[(0.3, 0.95), (0.8, 0.3)])
    }
}
