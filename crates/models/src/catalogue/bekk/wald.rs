//! When the Wald test of no spillover cannot be trusted.
//!
//! In samples without spillover, the highest maximum of a full BEKK often has a singular intercept, or a covariance
//! that alternates from one period to the next. The likelihood is far from quadratic there, so the standard errors are
//! much too small.

use estimation::Estimates;
use linalg_kit::unvec;

use super::{Bekk, Input, blocks, intercepts};
use crate::catalogue::prelude::*;
use crate::process::panel::symmetric;

/// The intercept is nearly singular if, as a share of the sample covariance, it is this much smaller in one direction
/// than in another. Below this, the Wald test rejects half of the true hypotheses or more, and above it about a tenth.
const NEARLY_SINGULAR: f64 = 0.05;

fn has_singular_intercept(panel: &Panel, values: &[f64]) -> Option<bool> {
    let intercept = symmetric(Bekk::filter(panel, values, &[]).intercept(), panel.size);
    let whitening = symmetric(panel.vech(0), panel.size).cholesky()?.factor().inverse()?;
    let shares = whitening.sandwich(&intercept).symmetric_eigen()?.values;
    Some(shares[0] < NEARLY_SINGULAR * shares[panel.size - 1])
}

/// H moves by the products of B's eigenvalues, and alternates if one of those products is negative.
fn alternates(panel: &Panel, values: &[f64]) -> Option<bool> {
    let block = blocks(panel).iter().position(|block| block.0 == Input::Own)?;
    let count = panel.size * panel.size;
    let entries = &values[intercepts(panel) + block * count..][..count];
    let roots = unvec(entries, panel.size, panel.size).ok()?.eigenvalues()?;
    Some(roots.iter().any(|x| roots.iter().any(|y| x.0 * y.0 - x.1 * y.1 < 0.0)))
}

pub(super) fn review(panel: &Panel, estimates: &Estimates, warnings: &mut Warnings) {
    if Bekk::without_spillover(panel).is_none() || estimates.degrees_of_freedom() == 0 {
        return;
    }
    let values = estimates.values();
    let cause = if alternates(panel, &values) == Some(true) {
        "B makes the covariance alternate from one period to the next"
    } else if has_singular_intercept(panel, &values) == Some(true) {
        "the intercept is nearly singular"
    } else {
        return;
    };
    let text = format!(
        "{cause}, so the standard errors are too small and the Wald test of no spillover rejects far too often. \
         Use the likelihood ratio beside it, or the bootstrap"
    );
    warnings.push(WarningCode::UnreliableTest, text);
}
