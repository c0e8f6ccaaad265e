//! The search, taking turns with any target that depends on the estimates.

use estimation::internal::Stage;

use super::interface::JointSearch;
use super::search::{declared, maximise};
use crate::Result;
use crate::fitting::review::review_rivals;
use crate::process::Panel;
use crate::warning::{WarningCode, Warnings};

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

/// The estimates. It leaves the panel with the constants that go with them.
pub(super) fn estimate<D: JointSearch>(
    panel: &mut Panel,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
    needs_scores: bool,
) -> Result<(Stage, Warnings)> {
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
        let estimator = panel.model.estimator();
        let stage = if needs_scores {
            problem.stage(&maximum, estimator)
        } else {
            problem.summarise(&maximum, estimator)
        }?;
        review_rivals(&problem, &maximum, stage.estimates(), &mut warnings);
        drop(problem);
        if D::follows_constants(panel) {
            *panel = settled;
        }
        return Ok((stage, warnings));
    }
}
