//! The maximum under a negative contraction, by the method of multipliers.

use autodiff::{Likelihood, Rows};
use estimation::{Covariance, Estimates, Problem};

use super::interface::Estimable;
use super::search::declared;
use crate::engine::Traced;
use crate::process::contraction::{Penalised, Term, contraction};
use crate::spec::MultivariateSpec;
use model_core::fitting::estimator::watch_for_cancel;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Error, Result};

/// The Λ̂ that a restricted fit aims at is twice this below zero, and it may miss by this.
const MARGIN: f64 = 1e-5;
const MOST_ROUNDS: usize = 25;
/// The penalty's first and largest weight. A larger one makes the rounded kinks stall the search.
const STIFFNESS: (f64, f64) = (10.0, 3000.0);

/// Refuses estimators of the covariance that the penalised likelihood does not give.
pub(crate) fn check(spec: &MultivariateSpec) -> Result<()> {
    let is_sandwich = spec.model.estimator() == Covariance::Sandwich;
    spec.require(
        spec.options().invertible.is_none() || is_sandwich,
        "with `invertible` takes only the sandwich covariance",
    )
}

/// From the `free` estimates, the maximum with Λ̂ just below zero, for the state in these units.
pub(crate) fn impose<D: Estimable>(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    units: &[f64],
    free: &Estimates,
    warnings: &mut Warnings,
) -> Result<Estimates> {
    let (rows, space) = (Rows::new(columns), declared::<D>(spec)?.space);
    let mut values = free.values();
    let mut multiplier = 0.0;
    let mut stiffness = STIFFNESS.0;
    for _ in 0..MOST_ROUNDS {
        let sum = |term| Penalised::<D>::new(spec, values.len(), units, term);
        let lagrangian = sum(Term::Lagrangian { multiplier, stiffness, length: rows.len() as f64 });
        let mut problem =
            Problem::with_statistics(lagrangian, vec![sum(Term::RoundedNorm)], &rows, &space)?;
        watch_for_cancel(&spec.model, &mut problem);
        let maximum = problem.maximise(&values)?;
        values = problem.values(&maximum);
        let excess = contraction::<D>(spec, &values, units, &rows) + 2.0 * MARGIN;
        if excess.abs() <= MARGIN {
            *warnings = Warnings::default();
            let text =
                "the invertibility restriction binds, so the standard errors are only a guide";
            warnings.push(WarningCode::Restricted, text);
            let log_likelihood = Likelihood::new(Traced::<D>::new(spec), &rows).value(&values);
            return Ok(problem
                .estimates(&maximum, Covariance::Sandwich)?
                .with_log_likelihood(log_likelihood));
        }
        if problem.dimension() == 0 {
            break;
        }
        multiplier += stiffness * excess;
        stiffness = (4.0 * stiffness).min(STIFFNESS.1);
    }
    Err(Error::Data("no maximum with a negative contraction was found".into()))
}
