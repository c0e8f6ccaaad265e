//! What a user should know about the estimates of any model.

use estimation::internal::ProblemExt;
use estimation::internal::significant;
use estimation::{Covariance, Estimate, Estimates, Maximum, Problem};

use super::declaration::{Declaration, Role};
use super::multistart::SAME_SOLUTION;
use crate::Specification;
use crate::spec::Key;
use crate::warning::{WarningCode, Warnings};

/// The most parameters that one warning lists.
const MOST_NAMES: usize = 12;
/// A maximum within this of the best lies well inside any likelihood-ratio confidence region.
const CLOSE_IN_VALUE: f64 = 1.0;
/// In standard errors. A Wald test would reject a point so far away at any usual level.
const FAR_APART: f64 = 5.0;

/// The first few, with a separator between them.
fn listed(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut items: Vec<String> = items.take(MOST_NAMES + 1).collect();
    if let Some(extra) = items.get_mut(MOST_NAMES) {
        *extra = "and others".into();
    }
    items.join(separator)
}

pub fn review_estimates(model: &Specification, estimates: &Estimates, warnings: &mut Warnings) {
    if !estimates.converged() {
        let text = "the search did not converge: the optimality conditions do not hold at the best point that it found";
        warnings.push(WarningCode::NotConverged, text);
    }
    if !estimates.active_bounds().is_empty() {
        let bounds = listed(estimates.active_bounds().iter().map(ToString::to_string), "; ");
        let can_be_lifted = model.description.takes(Key::Unrestricted)
            && model.options.unrestricted.is_none()
            && !model.has_margins();
        let lifting = if can_be_lifted { ", or try `unrestricted`" } else { "" };
        let text = format!(
            "{bounds}. A parameter on a bound has no standard error, and the other errors take it as known. \
             For the errors of a model that stays on the bound, fix one parameter of it with `set NAME=VALUE`. \
             Otherwise choose a simpler model{lifting}"
        );
        warnings.push(WarningCode::OnBound, text);
    }
    let is_flat = |p: &&Estimate| p.std_error().is_none() && !p.is_at_bound() && !p.is_fixed();
    let flat = listed(estimates.parameters().iter().filter(is_flat).map(|p| p.name().into()), ", ");
    if estimates.converged() && !flat.is_empty() {
        let text = format!(
            "not identified, since the likelihood is flat there, and so without a standard error: {flat}. \
             Use more data or a simpler model"
        );
        warnings.push(WarningCode::NotIdentified, text);
    }
}

fn is_rival(best: &Maximum, other: &Maximum) -> bool {
    (SAME_SOLUTION..CLOSE_IN_VALUE).contains(&(best.log_likelihood() - other.log_likelihood()))
}

/// The result of a search on an equivalent form of the data, in the parameters of the data as they were given.
pub struct Transferred {
    pub best: Vec<f64>,
    /// The other local maxima that are nearly as high.
    rivals: Vec<Vec<f64>>,
    steps: usize,
    pub warnings: Warnings,
}

impl Transferred {
    pub fn new(
        problem: &Problem,
        best: &Maximum,
        warnings: Warnings,
        translate: impl Fn(Vec<f64>) -> Vec<f64>,
    ) -> Self {
        let rivals = problem.maxima().iter().filter(|other| is_rival(best, other));
        Self {
            best: translate(problem.values(best)),
            rivals: rivals.map(|rival| translate(problem.values(rival))).collect(),
            steps: problem.steps(),
            warnings,
        }
    }

    /// Tells the problem of the given data about the search, for [`review_rivals`] and the count of iterations.
    pub fn record_in(&self, problem: &mut Problem) {
        problem.count_steps(self.steps);
        for rival in &self.rivals {
            _ = problem.maximise(rival);
        }
    }
}

/// Warns if the searches found another maximum that the standard errors rule out and the likelihood does not.
pub fn review_rivals(
    problem: &Problem,
    best: &Maximum,
    estimates: &Estimates,
    warnings: &mut Warnings,
) {
    for rival in problem.maxima().iter().filter(|other| is_rival(best, other)) {
        let shortfall = best.log_likelihood() - rival.log_likelihood();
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

/// Whether a maximum lies inside the bounds, and each persistence has a standard error below `flat_error`.
pub fn is_well_identified(
    declared: &Declaration,
    problem: &mut Problem,
    maximum: &Maximum,
    flat_error: f64,
) -> bool {
    if !maximum.converged() || maximum.is_at_bound() {
        return false;
    }
    let Ok(estimates) = problem.estimates(maximum, Covariance::Hessian) else { return false };
    let mut persistences =
        declared.positions(Role::Persistence).map(|at| &estimates.parameters()[at]);
    persistences
        .all(|found| found.is_fixed() || found.std_error().is_some_and(|error| error < flat_error))
}
