//! Finding the global maximum: one search where the likelihood is sharp, and more where it is not.
//!
//! The exhaustive search then starts from a fixed spread of points and from every nested model. By
//! default a simple model starts only where a [screen](crate::fitting::profile) shows another hill.

use autodiff::Rows;
use estimation::{Covariance, Maximum, Problem};

use super::guess::Guess;
use super::nesting::{embed, nested_variants};
use super::sample::Sample;
use super::variant::{Term, Variant};
use model_core::fitting::declaration::{Declaration, Role};
use model_core::fitting::estimator::watch_for_cancel;
use model_core::fitting::search_from_profile_peaks;
use model_core::{Mean, Result};

/// (reaction, persistence) of daily returns. The search starts from the best of them.
const USUAL: [(f64, f64); 3] = [(0.04, 0.995), (0.08, 0.985), (0.14, 0.95)];
/// Starts for a likelihood that may have several maxima.
const SPREAD: [(f64, f64); 10] = [
    (0.01, 0.998),
    (0.03, 0.98),
    (0.1, 0.995),
    (0.08, 0.9),
    (0.25, 0.95),
    (0.05, 0.65),
    (0.2, 0.55),
    (0.1, 0.12),
    (0.6, 0.8),
    (0.003, 0.999),
];
/// Those among them for a sharp likelihood with one huge error. Its other maxima either barely
/// react to that error, or forget it quickly.
const AROUND_OUTLIER: [usize; 4] = [0, 4, 6, 9];
/// An error is huge if it makes up this share of the sum of squares.
const OUTLIER_SHARE: f64 = 0.03;
/// With one error that makes up this share, the profile along the persistence is no sure guide.
const DOMINANT_SHARE: f64 = 0.15;
/// Such an error may leave a maximum with a strong reaction to the other sign alone. These are its
/// (reaction, persistence), and the asymmetries that ignore falls and rises.
const STRONG: (f64, f64) = (0.45, 0.995);
const ONE_SIDED: [f64; 2] = [-1.8, 1.8];
/// A fit whose persistence has a larger standard error than this counts as flat.
const FLAT_ERROR: f64 = 0.012;
/// The same for the order of fractional integration.
const FLAT_MEMORY_ERROR: f64 = 0.07;
/// (reaction, persistence) where a later lag carries the weight, and the most such lags that are tried.
const LATER_LAG: (f64, f64) = (0.09, 0.97);
const MOST_LATER_LAGS: usize = 4;
/// The most nested models that one fit estimates for their starting values.
const MOST_NESTED: usize = 24;

pub(super) struct Search<'a> {
    rows: &'a Rows,
    sample: &'a Sample,
    /// The nested models so far, each with its estimates.
    nested: Vec<(Variant, Option<Declaration>)>,
}

impl<'a> Search<'a> {
    pub(super) fn new(rows: &'a Rows, sample: &'a Sample) -> Self {
        Self { rows, sample, nested: Vec::new() }
    }

    fn guess(&self, (reaction, persistence): (f64, f64)) -> Guess {
        Guess { reaction, persistence, ..Guess::usual(self.sample) }
    }

    pub(super) fn maximise(
        &mut self,
        variant: &Variant,
        declared: &Declaration,
        problem: &mut Problem,
    ) -> Result<Maximum> {
        let mut first = (f64::NEG_INFINITY, declared.start.clone());
        if variant.equation.has_given_start() {
            first.0 = problem.rough_value(&declared.start)?;
        }
        let own_starts = variant.equation.own_starts();
        for &point in own_starts.unwrap_or(&USUAL) {
            let start = variant.guessed(self.sample, &self.guess(point)).start;
            let value = problem.rough_value(&start)?;
            if value > first.0 {
                first = (value, start);
            }
        }
        let mut best = problem.maximise(&first.1);
        let is_well_identified =
            best.as_ref().is_ok_and(|found| is_well_identified(variant, declared, problem, found));
        let has_outlier = self.sample.largest > OUTLIER_SHARE * self.sample.periods as f64;
        let is_cut_short = best.as_ref().is_ok_and(|found| problem.was_cut_short(found));
        if problem.dimension() == 0 || (is_well_identified && !has_outlier) || is_cut_short {
            return Ok(best?);
        }
        let is_exhaustive = variant.model.options.exhaustive == Some(true);
        if let (Ok(known), Some(position), false) =
            (&best, screened_persistence(variant, declared), is_exhaustive)
        {
            let estimates = problem.values(known);
            let start_at = |level| {
                with_law_and_mean(variant.guessed(self.sample, &self.guess(level)), &estimates)
            };
            let found = search_from_profile_peaks(problem, known.clone(), position, &start_at)?;
            if found.converged() && !self.is_dominated() {
                return Ok(found);
            }
            best = Ok(found);
        }
        if let (Ok(known), Some(points), false) = (&best, own_starts, is_exhaustive) {
            let starts =
                points.iter().map(|&point| variant.guessed(self.sample, &self.guess(point)).start);
            let others = starts.filter(|start| *start != first.1);
            let found = others.fold(known.clone(), |best, start| problem.improve(best, &start));
            if found.converged() && is_simple(variant) && !self.is_dominated() {
                return Ok(found);
            }
            best = Ok(found);
        }
        let mut starts = self.spread(variant, is_well_identified);
        if variant.equation.has_given_start() && first.1 != declared.start {
            starts.push(declared.start.clone());
        }
        starts.extend(self.on_later_lags(variant));
        for nested in nested_variants(variant) {
            if let Some(estimates) = self.estimate_nested(&nested) {
                starts.push(embed(self.sample, variant, &nested, &estimates));
            }
        }
        for start in &starts {
            best = match best {
                Ok(best) if !is_exhaustive => Ok(problem.improve(best, start)),
                Ok(best) => Ok(problem.maximise(start).into_iter().fold(best, Maximum::or)),
                Err(error) => problem.maximise(start).or(Err(error)),
            };
        }
        Ok(best?)
    }

    fn is_dominated(&self) -> bool {
        self.sample.largest > DOMINANT_SHARE * self.sample.periods as f64
    }

    fn spread(&self, variant: &Variant, is_well_identified: bool) -> Vec<Vec<f64>> {
        let mut guesses = Vec::new();
        for (i, point) in SPREAD.into_iter().enumerate() {
            let (asymmetry, extension, nu) =
                [(0.0, -1.0, 7.0), (1.5, 1.0, 12.0), (-1.0, 0.1, 4.5)][i % 3];
            if !is_well_identified || AROUND_OUTLIER.contains(&i) {
                guesses.push(Guess { asymmetry, extension, nu, ..self.guess(point) });
            }
        }
        if self.is_dominated() {
            guesses.extend(ONE_SIDED.map(|asymmetry| Guess { asymmetry, ..self.guess(STRONG) }));
        }
        // With no reaction at all, the variance drifts from its start-up value to a higher or a lower level.
        let drifting = self.guess((0.0, 0.999));
        guesses.push(Guess { variance: 3.0 * drifting.variance, ..drifting });
        if !is_well_identified {
            guesses.push(Guess { variance: 0.1 * drifting.variance, ..drifting });
        }
        guesses.iter().map(|guess| variant.guessed(self.sample, guess).start).collect()
    }

    /// The maxima of a higher order differ mostly in which lag of the volatility carries the weight. These points put
    /// it all on one lag after the first, with the shocks' weight on the first lag or shared out.
    fn on_later_lags(&self, variant: &Variant) -> Vec<Vec<f64>> {
        let mut starts = Vec::new();
        for lag in 1..variant.own_lags.min(MOST_LATER_LAGS + 1) {
            let mut point = variant.guessed(self.sample, &self.guess(LATER_LAG));
            let memory: Vec<usize> = point.positions(Role::Persistence).collect();
            let Some(&later) = memory.get(lag) else { break };
            point.start.swap(memory[0], later);
            starts.push(point.start.clone());
            let reactions: Vec<usize> =
                point.positions(Role::Reaction).take(variant.news_lags).collect();
            if let [first, _, ..] = reactions[..] {
                let share = point.start[first] / reactions.len() as f64;
                for &position in &reactions {
                    point.start[position] = share;
                }
                starts.push(point.start);
            }
        }
        starts
    }

    fn estimate_nested(&mut self, variant: &Variant) -> Option<Declaration> {
        if let Some((_, estimates)) = self.nested.iter().find(|known| known.0.is_same(variant)) {
            return estimates.clone();
        }
        let (rows, sample) = (self.rows, self.sample);
        let declared =
            variant.declare(sample, &Guess::usual(sample)).fixed_where_possible(&variant.model);
        let mut problem = variant.problem(sample, rows, &declared.space, Term::LogDensity).ok()?;
        watch_for_cancel(&variant.model, &mut problem);
        let slot = self.nested.len();
        self.nested.push((variant.clone(), None));
        let maximum = if slot < MOST_NESTED {
            self.maximise(variant, &declared, &mut problem).ok()?
        } else {
            problem.maximise(&declared.start).ok()?
        };
        self.nested[slot].1 =
            Some(Declaration { start: problem.values(&maximum), ..declared.clone() });
        self.nested[slot].1.clone()
    }
}

/// The mean and the law differ little from hill to hill, so they start at their estimates.
fn with_law_and_mean(mut point: Declaration, estimates: &[f64]) -> Vec<f64> {
    for role in [Role::Location, Role::Mean, Role::Tail, Role::Shape] {
        for at in point.positions(role).collect::<Vec<_>>() {
            point.start[at] = estimates[at];
        }
    }
    point.start
}

/// Whether the model has one persistence, and no parts that may cancel.
fn is_simple(variant: &Variant) -> bool {
    let may_cancel = matches!(variant.mean, Mean::Arma(1.., 1..)) || variant.mean.is_level();
    variant.news_lags.max(variant.asymmetric_lags).max(variant.own_lags) <= 1
        && variant.short_run.is_none()
        && !variant.long_memory
        && !may_cancel
}

/// The position of the persistence, if a profile along it shows the likelihood's hills.
fn screened_persistence(variant: &Variant, declared: &Declaration) -> Option<usize> {
    let position = declared.positions(Role::Persistence).next()?;
    let is_free = declared.space.parameters()[position].is_free() && !variant.integrated;
    let has_one_ridge = variant.restricted && !variant.equation.has_other_hills(variant);
    (is_simple(variant) && is_free && has_one_ridge).then_some(position)
}

/// Whether the model is simple and its maximum well determined, so that no other is likely.
fn is_well_identified(
    variant: &Variant,
    declared: &Declaration,
    problem: &mut Problem,
    maximum: &Maximum,
) -> bool {
    if !is_simple(variant) || !maximum.converged() || maximum.is_at_bound() {
        return false;
    }
    let key = |role, limit| Some((declared.positions(role).next()?, limit));
    let Some((position, limit)) =
        key(Role::LongMemory, FLAT_MEMORY_ERROR).or(key(Role::Persistence, FLAT_ERROR))
    else {
        return false;
    };
    let estimates = problem.estimates(maximum, Covariance::Hessian).ok();
    estimates
        .and_then(|found| found.parameters()[position].std_error())
        .is_some_and(|error| error < limit)
}
