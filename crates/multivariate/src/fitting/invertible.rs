//! Filters that are not invertible, and the maximum under a negative contraction, by the method of multipliers.

use autodiff::{Likelihood, Rows};
use estimation::{Covariance, Estimates, Problem};
use model_core::fitting::multistart::Flaw;
use model_core::fitting::watch_for_cancel;
use model_core::process::{is_not_invertible, lyapunov_exponent};
use model_core::warning::{WarningCode, Warnings};
use model_core::{Error, Result};

use super::interface::Estimable;
use super::search::declared;
use crate::engine::Traced;
use crate::process::MultivariateProcess;
use crate::process::contraction::{Penalised, Term, contraction};
use crate::spec::MultivariateSpec;

/// A restricted fit aims at a contraction Λ̂ of twice this below zero, and may miss that aim by this much.
const MARGIN: f64 = 1e-5;
/// The most updates of the multiplier.
const MOST_ROUNDS: usize = 25;
/// The first weight of the quadratic penalty.
const FIRST_PENALTY: f64 = 10.0;
/// Its largest weight. With a larger one, the rounded kinks of the norm stall the search.
const LARGEST_PENALTY: f64 = 3000.0;

/// Refuses estimators of the covariance that the penalised likelihood does not give.
pub(crate) fn check(spec: &MultivariateSpec) -> Result<()> {
    let is_sandwich = spec.model.estimator() == Covariance::Sandwich;
    spec.require(
        spec.options().invertible.is_none() || is_sandwich,
        "with `invertible` takes only the sandwich covariance",
    )
}

/// The maximum with Λ̂ just below zero, from the `unrestricted` estimates. Λ̂ is measured with the state in these
/// units.
pub(crate) fn impose<D: Estimable>(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    units: &[f64],
    unrestricted: &Estimates,
    warnings: &mut Warnings,
) -> Result<Estimates> {
    let rows = Rows::new(columns);
    let space = declared::<D>(spec)?.space;
    let mut values = unrestricted.values();
    let mut multiplier = 0.0;
    let mut penalty = FIRST_PENALTY;
    for _ in 0..MOST_ROUNDS {
        let sum = |term| Penalised::<D>::new(spec, values.len(), units, term);
        let lagrangian = sum(Term::Lagrangian { multiplier, penalty, length: rows.len() as f64 });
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
        multiplier += penalty * excess;
        penalty = (4.0 * penalty).min(LARGEST_PENALTY);
    }
    Err(Error::Data("no maximum with a negative contraction was found".into()))
}

/// The flaw of a filter in which an error in the state grows along the sample.
pub(crate) fn not_invertible<D: Estimable>(
    spec: &MultivariateSpec,
    values: &[f64],
    columns: &[Vec<f64>],
) -> Option<Flaw> {
    let process = MultivariateProcess::<D>::new(spec.clone(), values, &[]);
    let exponent = lyapunov_exponent(&process, &spec.data(columns))?;
    let flaw =
        Flaw { code: WarningCode::NotInvertible, what: "the filter is not invertible", remedy: "" };
    is_not_invertible(exponent).then_some(flaw)
}
