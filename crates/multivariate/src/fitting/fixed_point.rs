//! The search, in turns with a target that depends on the estimates, until both reach a fixed point.

use estimation::internal::Stage;
use estimation::{Maximum, Problem};
use model_core::Result;
use model_core::fitting::review::{Transferred, review_rivals};
use model_core::warning::{WarningCode, Warnings};

use super::interface::Estimable;
use super::order::{Reordering, standard_order};
use super::search::{declared, maximise, may_explore};
use crate::engine::SampleLikelihood;
use crate::spec::MultivariateSpec;

/// The target has converged when no correlation moves by more than this, which is a thousandth of its standard error in
/// a long sample.
const TOLERANCE: f64 = 1e-5;
/// Each round usually gains a digit or two, so a target that needs more rounds than this is not converging.
const MOST_ROUNDS: usize = 30;

fn distance(old: &[f64], new: &[f64]) -> f64 {
    old.iter().zip(new).map(|(old, new)| (old - new).abs()).fold(0.0, f64::max)
}

/// Recomputes a target that depends on the parameters, until it reproduces itself at these values.
pub(super) fn update_target<D: Estimable>(
    spec: &mut MultivariateSpec,
    values: &[f64],
    columns: &[Vec<f64>],
) {
    let target = D::target(spec);
    for _ in 0..MOST_ROUNDS {
        let Some(statistics) = target.recomputed::<D>(spec, values, columns, D::sample_statistics)
        else {
            return;
        };
        let old = std::mem::replace(&mut spec.statistics, statistics);
        if target.is_profiled(spec) || distance(&old, &spec.statistics) < 0.1 * TOLERANCE {
            return;
        }
    }
}

/// Alternates between the search and the update of the target, and hands the maximum to `finish`. It leaves `spec` with
/// the sample statistics that go with that maximum.
fn search_then<D: Estimable, T>(
    spec: &mut MultivariateSpec,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
    finish: impl FnOnce(&mut Problem, &Maximum, Warnings) -> Result<T>,
) -> Result<T> {
    let mut warm = warm.map(<[f64]>::to_vec);
    let mut first_warnings = None;
    let is_profiled = D::target(spec).is_profiled(spec);
    if !is_profiled {
        let usual = declared::<D>(spec)?;
        update_target::<D>(
            spec,
            &warm.clone().unwrap_or_else(|| usual.held(&usual.start)),
            columns,
        );
    }
    let mut rounds = 0;
    loop {
        rounds += 1;
        let declared = declared::<D>(spec)?;
        let likelihood = SampleLikelihood::<D>::new(spec, columns);
        let mut problem = likelihood.problem(&declared.space)?;
        let (maximum, of_round) =
            maximise::<D>(spec, &declared, &mut problem, columns, warm.as_deref())?;
        let mut warnings = first_warnings.get_or_insert(of_round).clone();
        let values = problem.values(&maximum);
        let mut updated = spec.with_statistics(spec.statistics.clone());
        update_target::<D>(&mut updated, &values, columns);
        let has_moved = !is_profiled && distance(&spec.statistics, &updated.statistics) > TOLERANCE;
        if has_moved && maximum.converged() {
            if rounds < MOST_ROUNDS {
                drop(problem);
                *spec = updated;
                warm = Some(values);
                continue;
            }
            warnings.push(
                WarningCode::LocalMaximum,
                "the target has not converged: it still moves with the estimates",
            );
        }
        let result = finish(&mut problem, &maximum, warnings);
        drop(problem);
        if is_profiled {
            *spec = updated;
        }
        return result;
    }
}

/// The search with the series in the standard order, if the order may decide which local maximum is found.
fn in_standard_order<D: Estimable>(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
) -> Option<Transferred> {
    let reorder = D::SEARCH.reorder?;
    // Values that are set or given refer to the series by position.
    let has_values = !(spec.model.fixed.is_empty() && spec.model.start_values.is_empty());
    if has_values || !may_explore::<D>(spec, columns) {
        return None;
    }
    let order = standard_order(columns);
    if order.is_sorted() {
        return None;
    }
    let columns: Vec<Vec<f64>> = order.iter().map(|&i| columns[i].clone()).collect();
    let names = order.iter().map(|&i| spec.names[i].clone()).collect();
    let mut ordered = MultivariateSpec { names, ..spec.clone() };
    ordered.statistics = D::sample_statistics(&ordered, &columns);
    let translate = |values: Vec<f64>| {
        let mut parameters = Reordering::new(&values, &order);
        reorder(spec, &mut parameters);
        parameters.finish()
    };
    let transfer = |problem: &mut Problem, best: &Maximum, warnings| {
        Ok(Transferred::new(problem, best, warnings, translate))
    };
    search_then::<D, _>(&mut ordered, &columns, None, transfer).ok()
}

/// The estimates, and the warnings of their search. It leaves `spec` with the sample statistics that go with the
/// estimates.
pub(super) fn estimate<D: Estimable>(
    spec: &mut MultivariateSpec,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
    needs_scores: bool,
) -> Result<(Stage, Warnings)> {
    let transferred = if warm.is_none() { in_standard_order::<D>(spec, columns) } else { None };
    let warm = transferred.as_ref().map(|found| &found.best[..]).or(warm);
    let estimator = spec.model.estimator();
    let summarise = |problem: &mut Problem, maximum: &Maximum, mut warnings: Warnings| {
        if let Some(found) = &transferred {
            found.record_in(problem);
            if warnings.texts.is_empty() {
                warnings = found.warnings.clone();
            }
        }
        let stage = if needs_scores {
            problem.stage(maximum, estimator)
        } else {
            problem.summarise(maximum, estimator)
        }?;
        review_rivals(problem, maximum, stage.estimates(), &mut warnings);
        Ok((stage, warnings))
    };
    search_then::<D, _>(spec, columns, warm, summarise)
}
