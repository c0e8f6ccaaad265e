//! The starting points of a multivariate model, as a plan for the multistart driver.
//!
//! If the first search ends at a well identified maximum, that is the answer. Otherwise the search also starts from the
//! estimates of the nested models, and from random points until they find nothing new. With the option `exhaustive`, all of
//! those starts are tried in any case.

use std::marker::PhantomData;

use estimation::{Maximum, Problem};
use model_core::Result;
use model_core::fitting::multistart::{self, Multistart, NEGLIGIBLE_GAIN, SearchPlan};
use model_core::fitting::review::is_well_identified;
use model_core::fitting::{Declaration, RandomStart, Role};
use model_core::warning::Warnings;

use super::interface::{Estimable, SearchRules};
use crate::engine::SampleLikelihood;
use crate::spec::MultivariateSpec;

/// A maximum is well identified only if the standard error of each GARCH coefficient is below this.
const FLAT_ERROR: f64 = 0.012;
/// The random starts that are tried in any case.
const FEWEST_STARTS: usize = 6;
/// The random starts that are added for each distinct maximum that is found.
const STARTS_PER_MAXIMUM: usize = 8;
const MOST_STARTS: usize = 48;
/// A local search that fails takes hundreds of passes over the data. So the random starts end once the number of
/// failures times the number of rows exceeds this.
const MOST_FAILED_ROWS: usize = 12_000;
/// In that count, a shorter sample has this many rows, since the optimiser's own work then dominates.
const FEWEST_ROWS: usize = 1000;
/// The degrees of freedom with which a t starts from the normal fit.
const NEARLY_NORMAL: f64 = 60.0;

fn is_exhaustive(spec: &MultivariateSpec) -> bool {
    spec.options().exhaustive.is_some()
}

/// The most random starts, by the numbers of series, parameters and rows. A large model gets few, since each start is
/// costly, and a long sample usually has one maximum.
fn most_starts(spec: &MultivariateSpec, parameters: usize, rows: usize) -> usize {
    match (spec.size, parameters, rows) {
        _ if is_exhaustive(spec) => MOST_STARTS,
        (..=5, ..=16, _) => MOST_STARTS,
        (..=10, ..=40, ..=2000) => 12,
        (..=5, ..=40, _) | (..=30, ..=60, ..=2000) => 3,
        _ => 0,
    }
}

/// Whether the model is small enough for starting points beyond its first.
pub(super) fn may_explore<D: Estimable>(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> bool {
    most_starts(spec, D::declare(spec).space.dimension(), columns[0].len()) > 0
}

/// The model's parameters, with those that the user has set held fixed.
pub(crate) fn declared<D: Estimable>(spec: &MultivariateSpec) -> Result<Declaration> {
    D::declare(spec).fixed(&spec.model)
}

/// The maximum, and what a user should know about the search. One local search from `warm` is enough if it converges.
pub(crate) fn maximise<'a, D: Estimable>(
    spec: &'a MultivariateSpec,
    declared: &Declaration,
    problem: &mut Problem<'a>,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
) -> Result<(Maximum, Warnings)> {
    problem.guard(|values| {
        (D::SEARCH.is_allowed)(spec, values) && spec.model.interrupt.check().is_ok()
    });
    problem.score_first(D::SEARCH.scoring_steps);
    let mut plan =
        Plan::<D> { spec, declared, columns, warm, is_first_enough: false, model: PhantomData };
    multistart::maximise(&spec.model, declared, problem, warm, &mut plan)
}

struct Plan<'a, D> {
    spec: &'a MultivariateSpec,
    declared: &'a Declaration,
    columns: &'a [Vec<f64>],
    warm: Option<&'a [f64]>,
    /// Whether the first search ended at a regular and well identified maximum.
    is_first_enough: bool,
    model: PhantomData<D>,
}

impl<D: Estimable> SearchPlan for Plan<'_, D> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        let first = D::first_search(self.spec, search.problem, self.columns);
        self.is_first_enough =
            first.as_ref().is_ok_and(|first| self.is_enough(search.problem, first));
        search.record(first);
        let most = most_starts(self.spec, search.problem.dimension(), self.columns[0].len());
        if !self.is_first_enough && most > 0 {
            self.start_from_nested_models(search);
            self.start_from_random_points(search, most);
        }
        Ok(())
    }

    fn local_search(&self, problem: &mut Problem, start: &[f64]) -> Result<Option<Maximum>> {
        // A warm start comes from earlier estimates, whose signs and labels of regimes it keeps.
        let rules = if self.warm == Some(start) { SearchRules::USUAL } else { D::SEARCH };
        (rules.local_search)(self.spec, problem, start).map(Some)
    }

    fn choose(&mut self, search: Multistart, warnings: &mut Warnings) -> Result<Maximum> {
        // Looking for a flaw takes a pass over the data, which the first maximum has already had.
        if self.is_first_enough && search.found().len() == 1 {
            return search.highest();
        }
        search.best_regular(&|values| (D::SEARCH.flaw)(self.spec, values, self.columns), warnings)
    }
}

impl<D: Estimable> Plan<'_, D> {
    fn is_enough(&self, problem: &mut Problem, first: &Maximum) -> bool {
        let values = problem.values(first);
        !is_exhaustive(self.spec)
            && is_well_identified(self.declared, problem, first, FLAT_ERROR)
            && !(D::SEARCH.suggests_other_maxima)(self.spec, &values)
            && (D::SEARCH.flaw)(self.spec, &values, self.columns).is_none()
    }

    fn start_from(&self, search: &mut Multistart, start: &[f64]) {
        let outcome = (D::SEARCH.local_search)(self.spec, search.problem, start);
        search.record(outcome);
    }

    fn start_from_nested_models(&self, search: &mut Multistart) {
        let normal =
            self.spec.has_t.then(|| MultivariateSpec { has_t: false, ..self.spec.clone() });
        for simpler in (D::SEARCH.nested)(self.spec).into_iter().chain(normal) {
            let Ok(estimates) = nested::<D>(&simpler, self.columns) else { continue };
            let mut point = self.declared.clone();
            for at in self.declared.positions(Role::Tail) {
                point.start[at] = NEARLY_NORMAL;
            }
            point.copy_values(&estimates);
            self.start_from(search, &point.start);
        }
    }

    fn start_from_random_points(&self, search: &mut Multistart, most: usize) {
        let earlier = search.found().len();
        for index in 0..most {
            let found = search.found();
            let failed = found.iter().filter(|maximum| !maximum.converged()).count();
            let is_futile = failed * self.columns[0].len().max(FEWEST_ROWS) > MOST_FAILED_ROWS;
            let is_agreed =
                D::SEARCH.agreeing_starts.is_some_and(|enough| agreeing(found, earlier) >= enough);
            let is_spent = index >= FEWEST_STARTS + STARTS_PER_MAXIMUM * distinct(found);
            if (is_futile || is_agreed || is_spent) && !is_exhaustive(self.spec) {
                break;
            }
            let start =
                D::random_start(self.spec, self.columns, &mut RandomStart::new(index as u64));
            self.start_from(search, &start);
        }
    }
}

/// How many searches, after the `earlier` ones, have ended at the best maximum. None count if that maximum is on a
/// bound.
fn agreeing(found: &[Maximum], earlier: usize) -> usize {
    let converged = found.iter().filter(|maximum| maximum.converged());
    let best = converged.max_by(|a, b| a.log_likelihood().total_cmp(&b.log_likelihood()));
    let Some(best) = best.filter(|best| !best.is_at_bound()) else { return 0 };
    found[earlier..]
        .iter()
        .filter(|other| (other.log_likelihood() - best.log_likelihood()).abs() < NEGLIGIBLE_GAIN)
        .count()
}

/// The number of distinct maxima among the searches that converged.
fn distinct(found: &[Maximum]) -> usize {
    let converged = found.iter().filter(|maximum| maximum.converged());
    let mut values: Vec<f64> = converged.map(Maximum::log_likelihood).collect();
    values.sort_by(f64::total_cmp);
    values.dedup_by(|next, kept| *next - *kept < NEGLIGIBLE_GAIN);
    values.len()
}

/// Searches from the start with the highest likelihood.
pub(crate) fn from_best(
    problem: &mut Problem,
    starts: impl IntoIterator<Item = Vec<f64>>,
) -> Result<Maximum> {
    let mut best: Option<(f64, Vec<f64>)> = None;
    for start in starts {
        let value = problem.value(&start)?;
        if best.as_ref().is_none_or(|(highest, _)| value > *highest) {
            best = Some((value, start));
        }
    }
    Ok(problem.maximise_from(best.map(|(_, start)| start))?)
}

/// Searches from the likeliest start, in a model with one ARCH coefficient. A long first step may end where that
/// coefficient is zero, and where the GARCH coefficient has no slope to lead back. In that case the other starts are
/// tried too.
pub(crate) fn from_usual_coefficients(
    problem: &mut Problem,
    starts: [Declaration; 3],
) -> Result<Maximum> {
    let mut best = from_best(problem, starts.iter().map(|point| point.start.clone()))?;
    for point in &starts {
        let values = problem.values(&best);
        if best.converged() && point.positions(Role::Reaction).all(|at| values[at] > 0.0) {
            break;
        }
        best = problem.improve(best, &point.start);
    }
    Ok(best)
}

/// The estimates of a simpler model, to start from. The values that the user has set stay fixed if the simpler model
/// has those parameters.
pub(crate) fn nested<D: Estimable>(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
) -> Result<Declaration> {
    let mut spec = spec.clone();
    spec.model.start_values.clear();
    let declared = D::declare(&spec).fixed_where_possible(&spec.model);
    let likelihood = SampleLikelihood::<D>::new(&spec, columns);
    let mut problem = likelihood.problem(&declared.space)?;
    let (maximum, _) = maximise::<D>(&spec, &declared, &mut problem, columns, None)?;
    Ok(Declaration { start: problem.values(&maximum), ..declared.clone() })
}
