//! The search, taking turns with any target that depends on the estimates.

use estimation::internal::Stage;
use estimation::{Maximum, Problem};

use super::interface::JointSearch;
use super::order::{Reordering, standard_order};
use super::search::{declared, maximise, may_explore};
use crate::process::Panel;
use model_core::Result;
use model_core::fitting::review::{Transferred, review_rivals};
use model_core::warning::{WarningCode, Warnings};

/// A target has settled when no correlation moves by more. That is a thousandth of its error in a long sample.
const SETTLED: f64 = 1e-5;
/// Each round usually gains a digit or two.
const MOST_ROUNDS: usize = 30;

fn distance(old: &[f64], new: &[f64]) -> f64 {
    old.iter().zip(new).map(|(old, new)| (old - new).abs()).fold(0.0, f64::max)
}

/// Replaces the constants by those that reproduce themselves at these values.
pub(super) fn settle<D: JointSearch>(panel: &mut Panel, values: &[f64], columns: &[Vec<f64>]) {
    for _ in 0..MOST_ROUNDS {
        let Some(constants) = D::settled(panel, values, columns) else { return };
        let old = std::mem::replace(&mut panel.constants, constants);
        if D::follows_constants(panel) || distance(&old, &panel.constants) < 0.1 * SETTLED {
            return;
        }
    }
}

/// Searches, in turns with the targets, and hands the maximum to `finish`. It leaves the panel with the constants that
/// go with that maximum.
fn search_then<D: JointSearch, T>(
    panel: &mut Panel,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
    finish: impl FnOnce(&mut Problem, &Maximum, Warnings) -> Result<T>,
) -> Result<T> {
    let (mut warm, mut first_warnings) = (warm.map(<[f64]>::to_vec), None);
    if !D::follows_constants(panel) {
        let usual = declared::<D>(panel)?;
        settle::<D>(panel, &warm.clone().unwrap_or_else(|| usual.held(&usual.start)), columns);
    }
    let mut rounds = 0;
    loop {
        rounds += 1;
        let (declared, rows) = (declared::<D>(panel)?, D::rows(panel, columns));
        let mut problem = D::problem(panel, columns, &rows, &declared.space)?;
        let (maximum, of_round) =
            maximise::<D>(panel, &declared, &mut problem, columns, warm.as_deref())?;
        let mut warnings = first_warnings.get_or_insert(of_round).clone();
        let values = problem.values(&maximum);
        let mut settled = panel.with_constants(panel.constants.clone());
        settle::<D>(&mut settled, &values, columns);
        let has_moved = !D::follows_constants(panel)
            && distance(&panel.constants, &settled.constants) > SETTLED;
        if has_moved && maximum.converged() {
            if rounds < MOST_ROUNDS {
                drop(problem);
                (*panel, warm) = (settled, Some(values));
                continue;
            }
            warnings.push(
                WarningCode::LocalMaximum,
                "the target has not settled: it still moves with the estimates",
            );
        }
        let result = finish(&mut problem, &maximum, warnings);
        drop(problem);
        if D::follows_constants(panel) {
            *panel = settled;
        }
        return result;
    }
}

/// The search with the series in the standard order, if the order may decide which local maximum is found.
fn in_standard_order<D: JointSearch>(panel: &Panel, columns: &[Vec<f64>]) -> Option<Transferred> {
    // Values that are set or given refer to the series by position.
    let has_values = !(panel.model.fixed.is_empty() && panel.model.start_values.is_empty());
    if has_values || !D::search_depends_on_order(panel) || !may_explore::<D>(panel, columns) {
        return None;
    }
    let order = standard_order(columns);
    if order.is_sorted() {
        return None;
    }
    let columns: Vec<Vec<f64>> = order.iter().map(|&i| columns[i].clone()).collect();
    let names = order.iter().map(|&i| panel.names[i].clone()).collect();
    let mut ordered = Panel { names, ..panel.clone() };
    ordered.constants = D::constants(&ordered, &columns);
    let translate = |values: Vec<f64>| {
        let mut parameters = Reordering::new(&values, &order);
        D::reorder(panel, &mut parameters);
        parameters.finish()
    };
    let transfer = |problem: &mut Problem, best: &Maximum, warnings| {
        Ok(Transferred::new(problem, best, warnings, translate))
    };
    search_then::<D, _>(&mut ordered, &columns, None, transfer).ok()
}

/// The estimates. It leaves the panel with the constants that go with them.
pub(super) fn estimate<D: JointSearch>(
    panel: &mut Panel,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
    needs_scores: bool,
) -> Result<(Stage, Warnings)> {
    let transferred = if warm.is_none() { in_standard_order::<D>(panel, columns) } else { None };
    let warm = transferred.as_ref().map(|found| &found.best[..]).or(warm);
    let estimator = panel.model.estimator();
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
    search_then::<D, _>(panel, columns, warm, summarise)
}
