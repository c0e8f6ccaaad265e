//! The search that the models of several series share.
//!
//! A sharp maximum ends it. Otherwise it also starts from the nested models, and from spread-out
//! points until they bring nothing new. The exhaustive search takes all of those in any case.

use estimation::{Maximum, Problem};

use super::interface::{Flaw, JointSearch};
use crate::process::Panel;
use model_core::Result;
use model_core::fitting::declaration::{Declaration, Role};
use model_core::fitting::random_start::RandomStart;
use model_core::fitting::review::is_well_identified;
use model_core::warning::{WarningCode, Warnings};

/// A maximum is flat if the standard error of a persistence is larger than this.
const FLAT_ERROR: f64 = 0.012;
/// Log-likelihoods that differ by less belong to one maximum.
const SAME_VALUE: f64 = 0.01;
/// The spread-out starts that are tried in any case, and how many more for each distinct maximum.
const FEWEST_STARTS: usize = 6;
const STARTS_PER_MAXIMUM: usize = 8;
const MOST_STARTS: usize = 48;
/// A search that fails takes hundreds of passes, so the starts end once those have covered so many rows.
const MOST_FAILED_ROWS: usize = 12_000;
/// The optimiser's own work makes a shorter sample cost as much as this one.
const FEWEST_ROWS: usize = 1000;
/// The degrees of freedom with which a t starts from the normal fit.
const NEARLY_NORMAL: f64 = 60.0;

/// In a model with margins, that option belongs to them.
fn is_exhaustive(panel: &Panel) -> bool {
    panel.options().exhaustive.is_some() && !panel.model.has_margins()
}

/// The most spread-out starts. Large models get few, since each is costly and long data have one maximum.
fn most_starts(panel: &Panel, parameters: usize, rows: usize) -> usize {
    match (panel.size, parameters, rows) {
        _ if is_exhaustive(panel) => MOST_STARTS,
        (..=5, ..=16, _) => MOST_STARTS,
        (..=10, ..=40, ..=2000) => 12,
        (..=5, ..=40, _) | (..=30, ..=60, ..=2000) => 3,
        _ => 0,
    }
}

/// Whether the model is small enough for starting points beyond its first.
pub(super) fn may_explore<D: JointSearch>(panel: &Panel, columns: &[Vec<f64>]) -> bool {
    most_starts(panel, D::declare(panel).space.dimension(), columns[0].len()) > 0
}

/// The model's parameters, with those that are set held.
pub fn declared<D: JointSearch>(panel: &Panel) -> Result<Declaration> {
    D::declare(panel).fixed(&panel.model)
}

/// The maximum, and what to know about the search. One search from `warm` is enough if it converges.
pub fn maximise<'a, D: JointSearch>(
    panel: &'a Panel,
    declared: &Declaration,
    problem: &mut Problem<'a>,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
) -> Result<(Maximum, Warnings)> {
    problem.guard(|values| D::is_allowed(panel, values) && panel.model.interrupt.check().is_ok());
    let warm = if problem.dimension() == 0 { Some(&declared.start[..]) } else { warm };
    if let Some(found) =
        warm.and_then(|start| problem.maximise(start).ok()).filter(Maximum::converged)
    {
        return Ok((found, Warnings::default()));
    }
    let first = D::search(panel, problem, columns);
    let mut found: Vec<Maximum> = first.iter().cloned().collect();
    if let Some(start) = declared.users_start(&panel.model)? {
        found.push(D::climb(panel, problem, &start)?);
    }
    let is_settled = first.as_ref().is_ok_and(|first| {
        let values = problem.values(first);
        !is_exhaustive(panel)
            && is_well_identified(declared, problem, first, FLAT_ERROR)
            && !D::is_doubtful(panel, &values)
            && D::flaw(panel, &values, columns).is_none()
    });
    if is_settled && found.len() == 1 {
        return Ok((first?, Warnings::default()));
    }
    if !is_settled {
        explore::<D>(panel, declared, problem, columns, &mut found);
    }
    if found.is_empty() {
        found.push(first?);
    }
    Ok(choose::<D>(panel, problem, columns, found))
}

/// Adds the maxima that other starts lead to.
fn explore<D: JointSearch>(
    panel: &Panel,
    declared: &Declaration,
    problem: &mut Problem,
    columns: &[Vec<f64>],
    found: &mut Vec<Maximum>,
) {
    let most = most_starts(panel, problem.dimension(), columns[0].len());
    if most == 0 {
        return;
    }
    let mut simpler = D::nested(panel);
    if panel.has_t {
        simpler.push(Panel { has_t: false, ..panel.clone() });
    }
    for simpler in simpler {
        let Ok(estimates) = nested::<D>(&simpler, columns) else { continue };
        let mut point = declared.clone();
        for at in declared.positions(Role::Tail) {
            point.start[at] = NEARLY_NORMAL;
        }
        point.copy_values(&estimates);
        found.extend(D::climb(panel, problem, &point.start));
    }
    let earlier = found.len();
    for index in 0..most {
        let failed = found.iter().filter(|maximum| !maximum.converged()).count();
        let is_futile = failed * columns[0].len().max(FEWEST_ROWS) > MOST_FAILED_ROWS;
        let is_agreed = D::AGREEING_STARTS.is_some_and(|enough| agreeing(found, earlier) >= enough);
        let is_spent = index >= FEWEST_STARTS + STARTS_PER_MAXIMUM * distinct(found);
        if (is_futile || is_agreed || is_spent) && !is_exhaustive(panel) {
            break;
        }
        let start = D::spread(panel, columns, &mut RandomStart::new(index as u64));
        found.extend(D::climb(panel, problem, &start));
    }
}

/// How many searches, after the `earlier` ones, have ended at the best maximum. None count if that is on a bound.
fn agreeing(found: &[Maximum], earlier: usize) -> usize {
    let converged = found.iter().filter(|maximum| maximum.converged());
    let best = converged.max_by(|a, b| a.log_likelihood().total_cmp(&b.log_likelihood()));
    let Some(best) = best.filter(|best| !best.is_at_bound()) else { return 0 };
    found[earlier..]
        .iter()
        .filter(|other| (other.log_likelihood() - best.log_likelihood()).abs() < SAME_VALUE)
        .count()
}

fn distinct(found: &[Maximum]) -> usize {
    let converged = found.iter().filter(|maximum| maximum.converged());
    let mut values: Vec<f64> = converged.map(Maximum::log_likelihood).collect();
    values.sort_by(f64::total_cmp);
    values.dedup_by(|next, kept| *next - *kept < SAME_VALUE);
    values.len()
}

/// The highest regular maximum, or failing that the highest point.
fn choose<D: JointSearch>(
    panel: &Panel,
    problem: &Problem,
    columns: &[Vec<f64>],
    mut found: Vec<Maximum>,
) -> (Maximum, Warnings) {
    // Among equals the earliest stays, so that rounding does not decide.
    found.sort_by_key(|maximum| -(maximum.log_likelihood() * 1e6).round() as i128);
    let flaw = |maximum: &Maximum| D::flaw(panel, &problem.values(maximum), columns);
    let regular = found.iter().position(|maximum| maximum.converged() && flaw(maximum).is_none());
    let mut warnings = Warnings::default();
    match regular {
        Some(index) => {
            // Where the filter is not invertible, the likelihood is no guide.
            let is_rival = |point: &&Maximum| {
                point.log_likelihood() > found[index].log_likelihood() + SAME_VALUE
                    && flaw(point).is_none_or(|flaw| flaw.code != WarningCode::NotInvertible)
            };
            if let Some(rival) = found.iter().find(is_rival) {
                let place = flaw(rival).map_or("the search does not converge", |flaw| flaw.what);
                let text = format!(
                    "this is the best regular maximum. The log-likelihood reaches {:.2} at a point where {place}",
                    rival.log_likelihood()
                );
                warnings.push(WarningCode::LocalMaximum, text);
            }
        }
        // The pass over the data reports a filter that is not invertible, with its exponent.
        None => {
            if let Some(Flaw { code, what, remedy }) =
                flaw(&found[0]).filter(|flaw| flaw.code != WarningCode::NotInvertible)
            {
                warnings.push(
                    code,
                    format!("no regular maximum was found. At the best point, {what}. {remedy}"),
                );
            }
        }
    }
    (found.swap_remove(regular.unwrap_or(0)), warnings)
}

/// Searches from the start with the highest likelihood.
pub fn from_best(
    problem: &mut Problem,
    starts: impl IntoIterator<Item = Vec<f64>>,
) -> Result<Maximum> {
    let mut best: Option<(f64, Vec<f64>)> = None;
    for start in starts {
        let value = problem.value(&start)?;
        if best.as_ref().is_none_or(|best| value > best.0) {
            best = Some((value, start));
        }
    }
    Ok(problem.maximise_from(best.map(|best| best.1))?)
}

/// The same for a model with one reaction. A long first step may end where that is zero, and where the
/// persistence has no slope to lead back, so then the other starts are tried too.
pub fn from_usual_weights(problem: &mut Problem, starts: [Declaration; 3]) -> Result<Maximum> {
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

/// The estimates of a simpler model, as a start. It keeps the set values that it has a place for.
pub fn nested<D: JointSearch>(panel: &Panel, columns: &[Vec<f64>]) -> Result<Declaration> {
    let mut panel = panel.clone();
    panel.model.start_values.clear();
    let declared = D::declare(&panel).fixed_where_possible(&panel.model);
    let rows = D::rows(&panel, columns);
    let mut problem = D::problem(&panel, columns, &rows, &declared.space)?;
    let (maximum, _) = maximise::<D>(&panel, &declared, &mut problem, columns, None)?;
    Ok(Declaration { start: problem.values(&maximum), ..declared.clone() })
}
