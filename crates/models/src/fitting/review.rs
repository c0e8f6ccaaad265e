//! What a user should know about the estimates of any model.

use estimation::internal::significant;
use estimation::{Estimate, Estimates, Maximum, Problem};

use crate::warning::{WarningCode, Warnings};

/// The most parameters that one warning lists.
const MOST_NAMES: usize = 12;
/// A maximum within this of the best lies well inside any likelihood-ratio confidence region.
const CLOSE_IN_VALUE: f64 = 1.0;
/// Maxima closer in value than this are one solution under two labellings.
const SAME_VALUE: f64 = 1e-4;
/// In standard errors. A Wald test would reject a point so far away at any usual level.
const FAR_APART: f64 = 5.0;

pub(crate) fn review_estimates(estimates: &Estimates, warnings: &mut Warnings) {
    if !estimates.converged() {
        let text = "the search did not converge: the optimality conditions do not hold at the best point that it found";
        warnings.push(WarningCode::NotConverged, text);
    }
    let mut without_error = |code, reason: &str, applies: fn(&Estimate) -> bool| {
        let chosen = estimates.parameters().iter().filter(|parameter| applies(parameter));
        let mut names: Vec<&str> = chosen.map(Estimate::name).take(MOST_NAMES + 1).collect();
        if let Some(extra) = names.get_mut(MOST_NAMES) {
            *extra = "and others";
        }
        if !names.is_empty() {
            warnings.push(
                code,
                format!("{reason}, and so without a standard error: {}", names.join(", ")),
            );
        }
    };
    without_error(WarningCode::OnBound, "on a bound", Estimate::is_at_bound);
    if estimates.converged() {
        let is_flat = |p: &Estimate| p.std_error().is_none() && !p.is_at_bound() && !p.is_fixed();
        without_error(
            WarningCode::NotIdentified,
            "not identified, since the likelihood is flat there",
            is_flat,
        );
    }
}

/// Warns if the searches found another maximum that the standard errors rule out and the likelihood does not.
pub(crate) fn review_rivals(
    problem: &Problem,
    best: &Maximum,
    estimates: &Estimates,
    warnings: &mut Warnings,
) {
    for rival in problem.maxima() {
        let shortfall = best.log_likelihood() - rival.log_likelihood();
        if !(SAME_VALUE..CLOSE_IN_VALUE).contains(&shortfall) {
            continue;
        }
        let is_far = |(estimate, other): &(&Estimate, f64)| {
            estimate
                .std_error()
                .is_some_and(|error| (other - estimate.value()).abs() > FAR_APART * error)
        };
        if let Some((estimate, other)) =
            estimates.parameters().iter().zip(problem.values(rival)).find(is_far)
        {
            let text = format!(
                "the standard errors are unreliable: another maximum is only {} lower, and has {} = {}",
                significant(shortfall, 2),
                estimate.name(),
                significant(other, 3)
            );
            return warnings.push(WarningCode::SeveralMaxima, text);
        }
    }
}
