//! What a model of several series provides, and the searches that the models share.

use std::marker::PhantomData;

use autodiff::{Real, Recursion, Rows, Step};
use estimation::{Estimates, Maximum, Problem, Space};
use filters::several::Joint;

use super::Setup;
use super::process::{Behaviour, JointProcess};
use super::setup::second_moments;
use crate::Result;
use crate::declare::Declaration;
use crate::family::{self, Named};

pub(super) trait Design: Sized + Send + Sync + 'static {
    type Filter<R: Real>: Joint<R>;
    /// Whether it models the means itself, so that none are subtracted.
    const HAS_LEVEL: bool = false;
    /// Whether collinear series are refused.
    const NEEDS_FULL_RANK: bool = true;

    /// Checks the options and the number of series.
    fn check(setup: &Setup) -> Result<()>;

    fn constants(_setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        second_moments(columns)
    }

    /// Changes the constants, so that a model without data starts at this covariance.
    fn start_at(_level: &[f64], _constants: &mut [f64]) {}

    fn declare(setup: &Setup) -> Declaration;

    /// `statistics` are the totals of the design's sums, if it is being differentiated and has any.
    fn filter<R: Real>(setup: &Setup, values: &[R], statistics: &[R]) -> Self::Filter<R>;

    /// Finds the maximum. `columns` are the data, less their means.
    fn search(setup: &Setup, problem: &mut Problem, _columns: &[Vec<f64>]) -> Result<Maximum> {
        Ok(problem.maximise(&Self::declare(setup).start)?)
    }

    /// The estimates, and warnings about them.
    fn estimate(
        setup: &Setup,
        columns: &[Vec<f64>],
        warm: Option<&[f64]>,
    ) -> Result<(Estimates, Vec<String>)> {
        Ok((maximise::<Self>(setup, columns, warm)?, Vec::new()))
    }

    /// The design's parameters and the values that are set.
    fn space(setup: &Setup) -> Result<Space> {
        let mut space = Self::declare(setup).space;
        setup.model.fix(&mut space).map(|()| space)
    }
}

/// A design as a recursion.
pub(super) struct Traced<D> {
    setup: Setup,
    parameters: usize,
    states: usize,
    design: PhantomData<D>,
}

impl<D: Design> Traced<D> {
    pub(super) fn new(setup: &Setup) -> Self {
        let start = D::declare(setup).start;
        Self {
            setup: setup.clone(),
            parameters: start.len(),
            states: D::filter(setup, &start, &[]).states(),
            design: PhantomData,
        }
    }
}

impl<D: Design> Recursion for Traced<D> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], statistics: &[R]) -> impl Step<R> {
        D::filter(&self.setup, values, statistics)
    }
}

/// One search from a warm start if that converges, and otherwise the design's own.
pub(super) fn climb<D: Design>(
    setup: &Setup,
    problem: &mut Problem,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
) -> Result<Maximum> {
    let warm = if problem.dimension() == 0 {
        Some(D::declare(setup).start)
    } else {
        warm.map(<[f64]>::to_vec)
    };
    match warm.and_then(|start| problem.maximise(&start).ok()).filter(Maximum::converged) {
        Some(maximum) => Ok(maximum),
        None => D::search(setup, problem, columns),
    }
}

/// Searches from the start with the highest likelihood. If that does not end at a regular maximum, or the
/// sample is short, the next two are tried as well.
pub(super) fn from_best(
    problem: &mut Problem,
    starts: impl IntoIterator<Item = Vec<f64>>,
    is_short: bool,
) -> Result<Maximum> {
    let mut rated = starts
        .into_iter()
        .map(|start| Ok((problem.value(&start)?, start)))
        .collect::<Result<Vec<_>>>()?;
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = problem.maximise(&rated[0].1)?;
    if best.converged() && !best.is_at_bound() && !is_short {
        return Ok(best);
    }
    Ok(problem
        .maximise_from(rated.iter().skip(1).take(2).map(|rated| &rated.1))
        .map_or(best.clone(), |other| best.or(other)))
}

pub(super) fn maximise<D: Design>(
    setup: &Setup,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
) -> Result<Estimates> {
    let (space, rows) = (D::space(setup)?, Rows::new(columns));
    let mut problem = Problem::new(Traced::<D>::new(setup), &rows, &space)?;
    let maximum = climb::<D>(setup, &mut problem, columns, warm)?;
    Ok(problem.estimates(&maximum, setup.model.covariance)?)
}

/// The estimates of a simpler model, by name, as a start. It keeps the set values that it has a place for.
pub(super) fn nested<D: Design>(setup: &Setup, columns: &[Vec<f64>]) -> Result<Named> {
    let (mut space, rows) = (D::declare(setup).space, Rows::new(columns));
    setup.model.fixed.iter().for_each(|(name, value)| _ = space.fix(name, *value));
    let mut problem = Problem::new(Traced::<D>::new(setup), &rows, &space)?;
    let maximum = climb::<D>(setup, &mut problem, columns, None)?;
    Ok(family::named(&space, problem.values(&maximum)))
}

/// The setup with the constants of unit data.
pub(super) fn blank<D: Design>(setup: &Setup) -> Setup {
    Setup { constants: D::constants(setup, &setup.unit_data()), ..setup.clone() }
}

pub(super) fn process<D: Behaviour>(
    blank: &Setup,
    means: &[f64],
    values: &[f64],
    constants: &[f64],
) -> Result<JointProcess<D>> {
    family::check_counts(
        (values.len(), constants.len()),
        (D::declare(blank).start.len(), blank.constants.len()),
    )?;
    Ok(JointProcess::new(Setup { constants: constants.to_vec(), ..blank.clone() }, values, means))
}
