//! The search for the maximum of a user's score-driven model or recursion.

use autodiff::Rows;
use model_core::Error;
use model_core::fitting::review::is_well_identified;
use model_core::fitting::{check_start, multistart, watch_for_cancel};

use super::states::{CustomStates, Traced};
use crate::prelude::*;

/// The (gain, φ) that a score-driven model starts from, where the gain is κ times the slope of the scaled score. All
/// are tried only if the maximum is not well identified.
const WEIGHTS: [(f64, f64); 9] = [
    (0.04, 0.985),
    (0.15, 0.92),
    (0.3, 0.5),
    (0.01, 0.998),
    (0.05, 0.8),
    (0.05, 0.2),
    (0.4, 0.97),
    (0.003, 0.96),
    (0.1, 0.9995),
];
/// The first search starts from the best of this many first `WEIGHTS`.
const USUAL: usize = 3;

/// A φ with a larger standard error than this is imprecisely estimated.
const PRECISE_PHI: f64 = 0.02;

/// A recursion is searched from so many points around the user's start.
const SPREAD_STARTS: u64 = 8;

/// An estimate that is this many times its assumed size shows that the assumption was wrong.
const OUTGROWN: f64 = 100.0;

/// A user's model and its data, from which the starting values and the parameters' sizes are found.
pub(super) struct Search<'a> {
    pub(super) model: &'a CustomStates,
    pub(super) data: &'a Data,
    pub(super) traced: Traced<'a>,
    pub(super) rows: &'a Rows,
}

impl<'a> Search<'a> {
    pub(super) fn problem<'p>(&self, declared: &'p Declaration) -> Result<Problem<'p>>
    where
        'a: 'p,
    {
        let mut problem = Problem::new(self.traced.clone(), self.rows, &declared.space)?;
        watch_for_cancel(&self.model.model, &mut problem);
        Ok(problem)
    }

    /// Fails, naming the row, if the likelihood is not finite at these values.
    fn check_start(&self, values: &[f64]) -> Result<()> {
        self.model.model.interrupt.check()?;
        check_start(&self.model.at(values, vec![1.0; self.model.states()]), self.data)
    }

    /// Candidates for the level of the state f, which is often a mean or a variance of the data, or the logarithm of
    /// one.
    fn levels(&self) -> Vec<f64> {
        let observed = (0..self.data.len()).filter(|&t| self.data.periods(t) == 1);
        let y: Vec<f64> = observed.map(|t| self.data.columns[0][t]).collect();
        let mean = y.iter().sum::<f64>() / y.len() as f64;
        let variance = y.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / y.len() as f64;
        let sizes = [mean, variance, variance.sqrt(), mean.recip()];
        [0.0, 0.5, 1.0]
            .into_iter()
            .chain(sizes)
            .chain(sizes.map(f64::ln))
            .filter(|x| x.is_finite())
            .collect()
    }

    /// Sets each ω to the candidate level with the highest likelihood, and returns the log-likelihood there.
    fn choose_levels(&self, problem: &mut Problem, start: &mut [f64]) -> Result<f64> {
        let levels = self.levels();
        let states = self.model.states();
        let mut highest = f64::NEG_INFINITY;
        // All states move together first, since the likelihood may need several to be positive.
        let singly = (0..states).filter(|_| states > 1).map(|i| i..i + 1);
        for moved in std::iter::once(0..states).chain(singly.clone()).chain(singly) {
            for &level in &levels {
                let mut point = start.to_vec();
                point[moved.clone()].fill(level);
                let value = problem.rough_value(&point)?;
                if value > highest {
                    highest = value;
                    start.copy_from_slice(&point);
                }
            }
        }
        Ok(highest)
    }

    /// For when the likelihood is not finite at any level: fails with the error of the level that gets furthest through
    /// the data.
    fn check_levels(&self, start: &[f64]) -> Result<()> {
        let at_level = |&level: &f64| {
            let mut point = start.to_vec();
            point[..self.model.states()].fill(level);
            self.check_start(&point).err()
        };
        let row =
            |error: &Error| if let Error::Value { row, .. } = error { *row } else { usize::MAX };
        self.levels().iter().filter_map(at_level).max_by_key(row).map_or(Ok(()), Err)
    }

    /// The estimates of a score-driven model whose f does not move, and for each f the mean square of its score.
    fn static_fit(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        let model = &self.model.model;
        let states = self.model.states();
        let mut declared = self.model.declare(&[]);
        declared.start = declared.users_start(model)?.unwrap_or(declared.start);
        let names: Vec<String> = declared.names().map(str::to_owned).collect();
        for (name, value) in
            model.fixed.iter().filter(|(name, _)| names[3 * states..].contains(name))
        {
            declared.space.fix(name, *value)?;
        }
        for name in &names[states..3 * states] {
            declared.space.fix(name, 0.0)?;
        }
        let mut problem = self.problem(&declared)?;
        let mut start = declared.held(&declared.start);
        if !self.choose_levels(&mut problem, &mut start)?.is_finite() {
            self.check_levels(&start)?;
        }
        let maximum = problem.maximise(&start)?;
        let values = problem.values(&maximum);
        let products = problem.at(&values)?.outer_product();
        Ok((values, (0..states).map(|i| products[(i, i)] / self.data.observed() as f64).collect()))
    }

    /// The size of a large change in each parameter. For ω it is the standard error from one observation, and for κ it
    /// is the value at which f follows the last observation alone.
    fn sizes(&self, values: &[f64], information: &[f64]) -> Vec<f64> {
        let states = self.model.states();
        let filter = self.model.at(values, Vec::new()).filter;
        let of_gain = |i: usize| {
            let one_score =
                (0..states).map(|j| if i == j { information[i] } else { 0.0 }).collect();
            filter.scaled(&values[..states], one_score)[i].abs().recip()
        };
        let of_levels = information.iter().map(|information| information.sqrt().recip());
        let of_others = values[3 * states..].iter().map(|value| value.abs().max(1.0));
        of_levels
            .chain(vec![1.0; states])
            .chain((0..states).map(of_gain))
            .chain(of_others)
            .collect()
    }

    /// The parameters, with sizes that suit the data. The κ of a score-driven model start at a gain of 1.
    pub(super) fn declared(&self) -> Result<Declaration> {
        let model = self.model;
        if model.is_score_driven() {
            let (mut start, information) = self.static_fit()?;
            let sizes = self.sizes(&start, &information);
            for at in 2 * model.states()..3 * model.states() {
                start[at] = if sizes[at].is_normal() { sizes[at] } else { 1.0 };
            }
            return Declaration { start, ..model.declare(&sizes) }.fixed(&model.model);
        }
        let mut declared = model.declare(&[]).fixed(&model.model)?;
        declared.start = declared.users_start(&model.model)?.unwrap_or(declared.start);
        let mut problem = self.problem(&declared)?;
        if !problem.value(&declared.start)?.is_finite() {
            self.check_start(&declared.held(&declared.start))?;
        }
        let found = problem.maximise(&declared.start)?;
        let start = problem.values(&found);
        let size = |(value, first): (&f64, &f64)| {
            let assumed = first.abs().max(1.0);
            if value.abs() > OUTGROWN * assumed { value.abs() } else { assumed }
        };
        let sizes: Vec<f64> = start.iter().zip(&declared.start).map(size).collect();
        Declaration { start, ..model.declare(&sizes) }.fixed(&model.model)
    }

    /// The starting points of a score-driven model. In the first ones all the states have the same (gain, φ), and in
    /// the later ones they differ.
    fn weighted_starts(&self, declared: &Declaration) -> Vec<Vec<f64>> {
        let states = self.model.states();
        let start = |first: usize, stride: usize| {
            let mut point = declared.start.clone();
            for i in 0..states {
                let (gain, phi) = WEIGHTS[(first + i * stride) % WEIGHTS.len()];
                point[states + i] = phi;
                point[2 * states + i] *= gain;
            }
            point
        };
        let strides: &[usize] = if states > 1 { &[0, 2, 5] } else { &[0] };
        strides
            .iter()
            .flat_map(|&stride| (0..WEIGHTS.len()).map(move |first| start(first, stride)))
            .collect()
    }

    /// The starts of a recursion: each of the user's values is moved nearer to a bound or further from it.
    fn spread_starts(&self) -> Vec<Vec<f64>> {
        let start = |index: u64| {
            let mut spread = RandomStart::new(index);
            let moved = |parameter: &model_core::spec::custom::Parameter| {
                let (lower, upper) = parameter.bounds();
                let x = parameter.start;
                let bound = if x - lower <= upper - x { lower } else { upper };
                let anchor = if bound.is_finite() { bound } else { 0.0 };
                (anchor + (x - anchor) * spread.in_ratio(0.1, 8.0)).clamp(lower, upper)
            };
            self.model.definition.source.parameters.iter().map(moved).collect()
        };
        (0..SPREAD_STARTS).map(start).collect()
    }

    /// The usual start of a score-driven model that has the highest likelihood. If every usual gain makes the filter
    /// explode, the start has a gain of zero, which is the static fit.
    fn first_start(&self, problem: &mut Problem, starts: &[Vec<f64>]) -> Result<Vec<f64>> {
        let states = self.model.states();
        let mut first = starts[0].clone();
        first[2 * states..3 * states].fill(0.0);
        let mut highest = f64::NEG_INFINITY;
        for start in &starts[..USUAL] {
            let value = problem.rough_value(start)?;
            if value > highest {
                highest = value;
                first.clone_from(start);
            }
        }
        Ok(first)
    }

    pub(super) fn maximise(
        &self,
        declared: &Declaration,
        problem: &mut Problem,
        warm: Option<&[f64]>,
    ) -> Result<(Maximum, Warnings)> {
        let mut first = declared.clone();
        let other_starts = if self.model.is_score_driven() {
            let starts = self.weighted_starts(declared);
            first.start = self.first_start(problem, &starts)?;
            starts
        } else {
            self.spread_starts()
        };
        let mut plan =
            CustomSearch { model: self.model, declared, first_start: &first.start, other_starts };
        let outcome = multistart::maximise(&self.model.model, &first, problem, warm, &mut plan);
        if outcome.is_err() {
            // An error that names the observation at which the model fails is more useful.
            self.check_start(&first.held(&first.start))?;
        }
        outcome
    }
}

struct CustomSearch<'a> {
    model: &'a CustomStates,
    declared: &'a Declaration,
    first_start: &'a [f64],
    other_starts: Vec<Vec<f64>>,
}

impl SearchPlan for CustomSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        let Self { model, declared, .. } = *self;
        let first = search.problem.maximise(self.first_start)?;
        search.record(Ok(first.clone()));
        if model.model.options.exhaustive.is_none() && model.is_score_driven() {
            if is_well_identified(declared, search.problem, &first, PRECISE_PHI) {
                return Ok(());
            }
            // With one state, the parameters are ω, φ, κ and then the user's own.
            let phi_position = 1;
            if model.states() == 1 && declared.space.parameters()[phi_position].is_free() {
                let estimates = search.problem.values(&first);
                let start_at = |(gain, phi)| {
                    [&[declared.start[0], phi, gain * declared.start[2]], &estimates[3..]].concat()
                };
                search.improve_along_profile(phi_position, &start_at)?;
                if search.best().is_some_and(Maximum::converged) {
                    return Ok(());
                }
            }
        }
        for start in self.other_starts.iter().filter(|&start| start != self.first_start) {
            search.improve_from(start);
        }
        Ok(())
    }
}
