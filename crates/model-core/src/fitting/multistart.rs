//! The search for the highest maximum, by local searches from several starting points.
//!
//! Every model's search runs through [`maximise`], which has the rules that all share: what to do when nothing is
//! free, with a warm start and with the user's starting values. A model's [`SearchPlan`] says where else to start.

use estimation::internal::ProblemExt;
use estimation::{Maximum, Problem};

use super::declaration::Declaration;
use super::profile::search_from_profile_peaks;
use crate::warning::{WarningCode, Warnings};
use crate::{Error, Result, Specification};

/// Log-likelihoods that differ by less belong to one solution, perhaps under two labellings. The local searches end far
/// closer to their maxima than this.
pub const SAME_SOLUTION: f64 = 1e-4;
/// A maximum that is lower by less than this is as good for any inference.
pub const NEGLIGIBLE_GAIN: f64 = 0.01;

/// Why a point is no answer, however high the likelihood is there.
#[derive(Clone, Copy)]
pub struct Flaw {
    pub code: WarningCode,
    /// What is wrong there, as a clause.
    pub what: &'static str,
    /// What to do if no other maximum is found.
    pub remedy: &'static str,
}

/// When the local search from a warm start makes the other starting points unnecessary.
#[derive(Clone, Copy, PartialEq)]
pub enum WarmStart {
    /// If it converges.
    SufficesIfConverged,
    /// If it converges inside the bounds. A maximum on a bound can persist long after a higher one has appeared.
    SufficesIfInterior,
    /// Never: it competes with the other starting points.
    Competes,
}

/// What is particular to one model's search.
pub trait SearchPlan {
    /// Runs the local searches from the model's own starting points.
    fn explore(&mut self, search: &mut Multistart) -> Result<()>;

    fn warm_start(&self) -> WarmStart {
        WarmStart::SufficesIfConverged
    }

    /// One local search, from a warm start or the user's. A model with equivalent maxima moves to the one that it
    /// reports, and gives `None` for a maximum that it discards.
    fn local_search(&self, problem: &mut Problem, start: &[f64]) -> Result<Option<Maximum>> {
        Ok(Some(problem.maximise(start)?))
    }

    /// The answer, among all that the local searches found.
    fn choose(&mut self, search: Multistart, _warnings: &mut Warnings) -> Result<Maximum> {
        search.highest()
    }
}

/// The maximum, and what a user should know about the search.
///
/// `warm` is a point near the maximum. One local search from there is usually enough: see [`WarmStart`]. The user's
/// starting values are tried after the plan's own, so they can only raise the maximum.
pub fn maximise(
    model: &Specification,
    declared: &Declaration,
    problem: &mut Problem,
    warm: Option<&[f64]>,
    plan: &mut dyn SearchPlan,
) -> Result<(Maximum, Warnings)> {
    let users_start = declared.users_start(model)?;
    let mut warnings = Warnings::default();
    if problem.dimension() == 0 {
        return Ok((problem.maximise(&declared.start)?, warnings));
    }
    let mut search = Multistart::new(problem);
    if let Some(start) = warm
        && let Ok(Some(found)) = plan.local_search(search.problem, start)
    {
        match plan.warm_start() {
            WarmStart::Competes => search.record(Ok(found)),
            WarmStart::SufficesIfInterior if found.is_at_bound() => {}
            _ if found.converged() => return Ok((found, warnings)),
            _ => {}
        }
    }
    plan.explore(&mut search)?;
    if let Some(start) = users_start
        && let Some(found) = plan.local_search(search.problem, &start)?
    {
        search.record(Ok(found));
    }
    let maximum = plan.choose(search, &mut warnings)?;
    Ok((maximum, warnings))
}

/// The maximum from a plan's own starting points alone. It suits an auxiliary fit, such as that of a nested model,
/// which may lack the parameters that the user's starting values name.
pub fn maximise_auxiliary(
    problem: &mut Problem,
    plan: &mut dyn SearchPlan,
) -> Result<(Maximum, Warnings)> {
    let mut warnings = Warnings::default();
    let mut search = Multistart::new(problem);
    plan.explore(&mut search)?;
    let maximum = plan.choose(search, &mut warnings)?;
    Ok((maximum, warnings))
}

/// The local searches of one likelihood so far.
pub struct Multistart<'s, 'p> {
    pub problem: &'s mut Problem<'p>,
    found: Vec<Maximum>,
    best: Option<Maximum>,
    /// Why the first search that could not begin failed. It is reported only if all the others fail too.
    first_error: Option<Error>,
}

impl<'s, 'p> Multistart<'s, 'p> {
    pub fn new(problem: &'s mut Problem<'p>) -> Self {
        Self { problem, found: Vec::new(), best: None, first_error: None }
    }

    /// Where each search ended, in the order of the searches.
    pub fn found(&self) -> &[Maximum] {
        &self.found
    }

    /// The highest of those. Among equals, it is the first that converged.
    pub fn best(&self) -> Option<&Maximum> {
        self.best.as_ref()
    }

    /// Takes the outcome of a local search.
    pub fn record(&mut self, outcome: Result<Maximum>) {
        match outcome {
            Ok(found) => {
                self.found.push(found.clone());
                self.best = self.best.take().into_iter().chain([found]).reduce(Maximum::or);
            }
            Err(error) => _ = self.first_error.get_or_insert(error),
        }
    }

    /// A local search that runs to its end.
    pub fn start_from(&mut self, start: &[f64]) {
        let outcome = self.problem.maximise(start);
        self.record(outcome.map_err(Error::from));
    }

    /// A local search that is given up if it creeps along far below the best maximum.
    pub fn improve_from(&mut self, start: &[f64]) {
        let Some(best) = self.best.clone() else { return self.start_from(start) };
        let better = self.problem.improve(best, start);
        self.record(Ok(better));
    }

    /// Local searches from the peaks of a coarse profile likelihood along the persistence, which is the parameter at
    /// `position`. `start_at` gives the point for an ARCH coefficient and a persistence.
    pub fn improve_along_profile(
        &mut self,
        position: usize,
        start_at: &dyn Fn((f64, f64)) -> Vec<f64>,
    ) -> Result<()> {
        if let Some(best) = self.best.clone() {
            let better = search_from_profile_peaks(self.problem, best, position, start_at)?;
            self.record(Ok(better));
        }
        Ok(())
    }

    /// The highest point that was found, whether or not its search converged.
    pub fn highest(self) -> Result<Maximum> {
        let untried = || Error::Internal("the search had no starting point".into());
        self.best.ok_or_else(|| self.first_error.unwrap_or_else(untried))
    }

    /// The ends of the searches from the highest down. Among equals the earliest comes first, so that rounding does
    /// not decide.
    pub fn ranked(&self) -> Vec<Maximum> {
        let mut ranked = self.found.clone();
        ranked.sort_by_key(|maximum| -(maximum.log_likelihood() * 1e6).round() as i128);
        ranked
    }

    /// The highest maximum that converged and has no flaw, or failing that the highest point. `flaw_at` judges the
    /// values of the parameters.
    pub fn best_regular(
        self,
        flaw_at: &dyn Fn(&[f64]) -> Option<Flaw>,
        warnings: &mut Warnings,
    ) -> Result<Maximum> {
        let mut ranked = self.ranked();
        if ranked.is_empty() {
            return self.highest();
        }
        let flaw = |maximum: &Maximum| flaw_at(&self.problem.values(maximum));
        // Where the filter is not invertible the likelihood is no guide, and the pass over the data reports that.
        let is_reported = |flaw: &Flaw| flaw.code != WarningCode::NotInvertible;
        let Some(index) =
            ranked.iter().position(|maximum| maximum.converged() && flaw(maximum).is_none())
        else {
            if let Some(Flaw { code, what, remedy }) = flaw(&ranked[0]).filter(is_reported) {
                warnings.push(
                    code,
                    format!("no regular maximum was found. At the best point, {what}. {remedy}"),
                );
            }
            return Ok(ranked.swap_remove(0));
        };
        let is_higher = |point: &&Maximum| {
            point.log_likelihood() > ranked[index].log_likelihood() + NEGLIGIBLE_GAIN
                && flaw(point).as_ref().is_none_or(is_reported)
        };
        if let Some(higher) = ranked.iter().find(is_higher) {
            let place = flaw(higher).map_or("the search does not converge", |flaw| flaw.what);
            let text = format!(
                "this is the best regular maximum. The log-likelihood reaches {:.2} at a point where {place}",
                higher.log_likelihood()
            );
            warnings.push(WarningCode::LocalMaximum, text);
        }
        Ok(ranked.swap_remove(index))
    }
}
