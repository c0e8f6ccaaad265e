//! The starting points for a mean, a volatility equation and a distribution.
//!
//! One local search is enough if the persistence is precisely estimated and the sample has no outlier. Otherwise a
//! first-order model is searched again from the peaks of a coarse profile likelihood. Any other model, and every model
//! under `exhaustive`, is searched from a fixed spread of points and from the estimates of each nested model.

use autodiff::Rows;
use estimation::{Covariance, Maximum, Problem};
use model_core::fitting::multistart::{Multistart, SearchPlan, WarmStart, maximise_auxiliary};
use model_core::fitting::{Declaration, Role, watch_for_cancel};
use model_core::{Mean, Result};

use super::guess::Guess;
use super::nesting::{embed, nested_specs};
use super::resolved::{ResolvedSpec, Term};
use super::sample::Sample;

/// The (ARCH coefficient, persistence) that are usual in daily returns. The first search starts from the best one.
const USUAL: [(f64, f64); 3] = [(0.04, 0.995), (0.08, 0.985), (0.14, 0.95)];
/// The (ARCH coefficient, persistence) to start from if the likelihood may have several maxima.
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
/// The points of `SPREAD` that are tried if the maximum is well identified but the sample has an outlier. The other
/// maxima then either barely react to the outlier, or forget it quickly.
const AROUND_OUTLIER: [usize; 4] = [0, 4, 6, 9];
/// An error is an outlier if it makes up this share of the sum of squares.
const OUTLIER_SHARE: f64 = 0.03;
/// If one error makes up this share of the sum of squares, the profile likelihood may miss a maximum.
const DOMINANT_SHARE: f64 = 0.15;
/// A dominant outlier may leave a maximum at which only the returns of the other sign move the volatility, and
/// strongly. This is the (ARCH coefficient, persistence) to start from.
const STRONG: (f64, f64) = (0.45, 0.995);
/// The asymmetries that nearly ignore negative returns and positive returns.
const ONE_SIDED: [f64; 2] = [-1.8, 1.8];
/// A persistence with a larger standard error than this is imprecisely estimated.
const PRECISE_PERSISTENCE: f64 = 0.012;
/// An order of fractional integration with a larger standard error than this is imprecisely estimated.
const PRECISE_MEMORY: f64 = 0.07;
/// The (ARCH coefficient, persistence) of the starts at which a later GARCH lag carries the weight.
const LATER_LAG: (f64, f64) = (0.09, 0.97);
/// The most GARCH lags after the first that get a start of their own.
const MOST_LATER_LAGS: usize = 4;
/// The most nested models that get a full search in one fit. Any further one gets a single local search.
const MOST_NESTED: usize = 24;

/// A nested model that has been fitted for its starting values. Each is fitted once, however many models nest it.
pub(super) struct NestedFit {
    spec: ResolvedSpec,
    estimates: Option<Declaration>,
}

pub(super) struct EquationSearch<'a> {
    pub(super) spec: &'a ResolvedSpec,
    pub(super) declared: &'a Declaration,
    pub(super) rows: &'a Rows,
    pub(super) sample: &'a Sample,
    pub(super) nested_fits: &'a mut Vec<NestedFit>,
}

impl SearchPlan for EquationSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        let Self { spec, declared, .. } = *self;
        let first = self.first_start(search.problem)?;
        search.start_from(&first);
        let mut is_identified = false;
        if let Some(found) = search.best().cloned() {
            is_identified = is_well_identified(spec, declared, search.problem, &found);
            let is_enough = is_identified && !self.has_error_above(OUTLIER_SHARE);
            if is_enough || search.problem.dimension() == 0 || search.problem.was_cut_short(&found)
            {
                return Ok(());
            }
        }
        let is_exhaustive = spec.model.options.exhaustive == Some(true);
        if !is_exhaustive && self.search_briefly(search, &first)? {
            return Ok(());
        }
        let mut starts = self.spread(is_identified);
        if spec.equation.has_given_start() && first != declared.start {
            starts.push(declared.start.clone());
        }
        starts.extend(self.on_later_lags());
        for nested in nested_specs(spec) {
            if let Some(estimates) = self.estimate_nested(&nested) {
                starts.push(embed(self.sample, spec, &nested, &estimates));
            }
        }
        for start in &starts {
            if is_exhaustive {
                search.start_from(start);
            } else {
                search.improve_from(start);
            }
        }
        Ok(())
    }

    fn warm_start(&self) -> WarmStart {
        WarmStart::SufficesIfInterior
    }
}

impl EquationSearch<'_> {
    fn guess(&self, (arch_coefficient, persistence): (f64, f64)) -> Guess {
        Guess { arch_coefficient, persistence, ..Guess::usual(self.sample) }
    }

    /// The point at which the model is most like a GARCH with this (ARCH coefficient, persistence).
    fn point_at(&self, weights: (f64, f64)) -> Declaration {
        self.spec.guessed(self.sample, &self.guess(weights))
    }

    /// Whether one squared error makes up more than this share of the sum of squares.
    fn has_error_above(&self, share: f64) -> bool {
        self.sample.largest > share * self.sample.periods as f64
    }

    /// The usual starting point with the highest likelihood.
    fn first_start(&self, problem: &mut Problem) -> Result<Vec<f64>> {
        let mut first = self.declared.start.clone();
        let mut highest = f64::NEG_INFINITY;
        if self.spec.equation.has_given_start() {
            highest = problem.rough_value(&first)?;
        }
        for &weights in self.spec.equation.own_starts().unwrap_or(&USUAL) {
            let start = self.point_at(weights).start;
            let value = problem.rough_value(&start)?;
            if value > highest {
                highest = value;
                first = start;
            }
        }
        Ok(first)
    }

    /// Searches from the peaks of the profile likelihood and from the equation's own starting points, where the model
    /// has them. Returns whether no further starts are needed.
    fn search_briefly(&self, search: &mut Multistart, first: &[f64]) -> Result<bool> {
        let Some(known) = search.best() else { return Ok(false) };
        let is_finished = |search: &Multistart| {
            search.best().is_some_and(Maximum::converged)
                && is_simple(self.spec)
                && !self.has_error_above(DOMINANT_SHARE)
        };
        if let Some(position) = profiled_persistence(self.spec, self.declared) {
            let estimates = search.problem.values(known);
            let start_at =
                |weights| with_estimated_distribution_and_mean(self.point_at(weights), &estimates);
            search.improve_along_profile(position, &start_at)?;
            if is_finished(search) {
                return Ok(true);
            }
        }
        let Some(own_starts) = self.spec.equation.own_starts() else { return Ok(false) };
        for &weights in own_starts {
            let start = self.point_at(weights).start;
            if start != first {
                search.improve_from(&start);
            }
        }
        Ok(is_finished(search))
    }

    /// Starting points over the whole plausible range.
    fn spread(&self, is_well_identified: bool) -> Vec<Vec<f64>> {
        let mut guesses = Vec::new();
        for (i, weights) in SPREAD.into_iter().enumerate() {
            let guess = self.guess(weights);
            if !is_well_identified || AROUND_OUTLIER.contains(&i) {
                guesses.push(match i % 3 {
                    0 => Guess { asymmetry: 0.0, extension: -1.0, nu: 7.0, ..guess },
                    1 => Guess { asymmetry: 1.5, extension: 1.0, nu: 12.0, ..guess },
                    _ => Guess { asymmetry: -1.0, extension: 0.1, nu: 4.5, ..guess },
                });
            }
        }
        if self.has_error_above(DOMINANT_SHARE) {
            guesses.extend(ONE_SIDED.map(|asymmetry| Guess { asymmetry, ..self.guess(STRONG) }));
        }
        // With an ARCH coefficient of zero, the variance drifts from its start-up value to a higher or a lower level.
        let drifting = self.guess((0.0, 0.999));
        guesses.push(Guess { variance: 3.0 * drifting.variance, ..drifting });
        if !is_well_identified {
            guesses.push(Guess { variance: 0.1 * drifting.variance, ..drifting });
        }
        guesses.iter().map(|guess| self.spec.guessed(self.sample, guess).start).collect()
    }

    /// The maxima of a higher order differ mostly in which GARCH lag carries the weight. Each of these points puts it
    /// all on one lag after the first, with the ARCH weight on the first lag or shared evenly.
    fn on_later_lags(&self) -> Vec<Vec<f64>> {
        let spec = self.spec;
        let mut starts = Vec::new();
        for lag in 1..spec.garch_order.min(MOST_LATER_LAGS + 1) {
            let mut point = self.point_at(LATER_LAG);
            let garch_positions: Vec<usize> = point.positions(Role::Persistence).collect();
            let Some(&later) = garch_positions.get(lag) else { break };
            point.start.swap(garch_positions[0], later);
            starts.push(point.start.clone());
            let arch_positions: Vec<usize> =
                point.positions(Role::Reaction).take(spec.arch_order).collect();
            if let [first, _, ..] = arch_positions[..] {
                let share = point.start[first] / arch_positions.len() as f64;
                for &position in &arch_positions {
                    point.start[position] = share;
                }
                starts.push(point.start);
            }
        }
        starts
    }

    fn estimate_nested(&mut self, spec: &ResolvedSpec) -> Option<Declaration> {
        if let Some(known) = self.nested_fits.iter().find(|known| known.spec.is_same(spec)) {
            return known.estimates.clone();
        }
        let Self { rows, sample, .. } = *self;
        let declared =
            spec.declare(sample, &Guess::usual(sample)).fixed_where_possible(&spec.model);
        let mut problem = spec.problem(sample, rows, &declared.space, Term::LogDensity).ok()?;
        watch_for_cancel(&spec.model, &mut problem);
        let slot = self.nested_fits.len();
        self.nested_fits.push(NestedFit { spec: spec.clone(), estimates: None });
        let maximum = if slot < MOST_NESTED {
            let mut plan = EquationSearch {
                spec,
                declared: &declared,
                rows,
                sample,
                nested_fits: self.nested_fits,
            };
            maximise_auxiliary(&mut problem, &mut plan).ok()?.0
        } else {
            problem.maximise(&declared.start).ok()?
        };
        let estimates = Declaration { start: problem.values(&maximum), ..declared.clone() };
        self.nested_fits[slot].estimates = Some(estimates.clone());
        Some(estimates)
    }
}

/// The mean and the distribution differ little between local maxima, so they start at their estimates.
fn with_estimated_distribution_and_mean(mut point: Declaration, estimates: &[f64]) -> Vec<f64> {
    for role in [Role::Location, Role::Mean, Role::Tail, Role::Shape] {
        for at in point.positions(role).collect::<Vec<_>>() {
            point.start[at] = estimates[at];
        }
    }
    point.start
}

/// Whether the model has one persistence, and no parts that may cancel each other.
fn is_simple(spec: &ResolvedSpec) -> bool {
    let may_cancel = matches!(spec.mean, Mean::Arma(1.., 1..)) || spec.mean.is_level();
    spec.arch_order.max(spec.asymmetric_order).max(spec.garch_order) <= 1
        && spec.short_run.is_none()
        && !spec.long_memory
        && !may_cancel
}

/// The position of the persistence, if a profile likelihood along it would show every local maximum.
fn profiled_persistence(spec: &ResolvedSpec, declared: &Declaration) -> Option<usize> {
    let position = declared.positions(Role::Persistence).next()?;
    let is_free = declared.space.parameters()[position].is_free() && !spec.integrated;
    let profile_suffices = spec.restricted && !spec.equation.has_maxima_off_profile(spec);
    (is_simple(spec) && is_free && profile_suffices).then_some(position)
}

/// Whether the model is simple and its maximum well determined, so that no other is likely.
fn is_well_identified(
    spec: &ResolvedSpec,
    declared: &Declaration,
    problem: &mut Problem,
    maximum: &Maximum,
) -> bool {
    if !is_simple(spec) || !maximum.converged() || maximum.is_at_bound() {
        return false;
    }
    let with_limit = |role, limit| Some((declared.positions(role).next()?, limit));
    let Some((position, limit)) = with_limit(Role::LongMemory, PRECISE_MEMORY)
        .or(with_limit(Role::Persistence, PRECISE_PERSISTENCE))
    else {
        return false;
    };
    let estimates = problem.estimates(maximum, Covariance::Hessian).ok();
    estimates
        .and_then(|found| found.parameters()[position].std_error())
        .is_some_and(|error| error < limit)
}
