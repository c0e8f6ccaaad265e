//! What a model of several series provides for its estimation.

use std::marker::PhantomData;
use std::ops::Range;

use autodiff::{Real, Recursion, Rows, Step};
use estimation::{Estimates, Maximum, Problem, Space};
use filters::several::Joint;

use super::spread::Spread;
use super::target::PairSum;
use crate::fitting::declaration::Declaration;
use crate::process::panel::second_moments;
use crate::process::{Panel, Shareable};
use crate::warning::{WarningCode, Warnings};
use crate::{Model, Result};

/// Why a point is no answer, however high the likelihood is there.
#[derive(Clone, Copy)]
pub(crate) struct Flaw {
    pub(crate) code: WarningCode,
    /// What is wrong there, as a clause.
    pub(crate) what: &'static str,
    /// What to do if no other maximum is found.
    pub(crate) remedy: &'static str,
}

/// Here `columns` are the data less their means, or in a correlation model the margins' residuals.
pub(crate) trait JointSearch: Shareable {
    /// Whether it models the means itself, so that none are subtracted.
    const HAS_LEVEL: bool = false;
    /// Whether collinear series are refused.
    const NEEDS_FULL_RANK: bool = true;

    /// Checks the options and the number of series.
    fn check(panel: &Panel) -> Result<()>;

    /// The sample statistics that the model keeps.
    fn constants(_panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        second_moments(columns)
    }

    /// Changes the constants, so that a model without data starts at this covariance.
    fn start_at(_level: &[f64], _constants: &mut [f64]) {}

    /// The parameters, with their roles, bounds and usual starting values.
    fn declare(panel: &Panel) -> Declaration;

    /// One of many starting points, for a likelihood that may have several maxima.
    fn spread(panel: &Panel, columns: &[Vec<f64>], spread: &mut Spread) -> Vec<f64>;

    /// The models that are nested in it, besides the one with normal errors.
    fn nested(_panel: &Panel) -> Vec<Panel> {
        Vec::new()
    }

    /// The first search, which is the only one if its maximum is sharp.
    fn search(panel: &Panel, problem: &mut Problem, _columns: &[Vec<f64>]) -> Result<Maximum> {
        Self::climb(panel, problem, &Self::declare(panel).start)
    }

    /// One search. A model with equivalent maxima moves to the one that is reported.
    fn climb(_panel: &Panel, problem: &mut Problem, start: &[f64]) -> Result<Maximum> {
        Ok(problem.maximise(start)?)
    }

    /// Whether other maxima are likely, however small the standard errors are here.
    fn is_doubtful(_panel: &Panel, _values: &[f64]) -> bool {
        false
    }

    fn flaw(_panel: &Panel, _values: &[f64], _columns: &[Vec<f64>]) -> Option<Flaw> {
        None
    }

    /// The data of each term of the likelihood.
    fn rows(_panel: &Panel, columns: &[Vec<f64>]) -> Vec<Rows> {
        vec![Rows::new(columns)]
    }

    fn problem<'a>(panel: &'a Panel, rows: &'a [Rows], space: &'a Space) -> Result<Problem<'a>> {
        Ok(Problem::new(Traced::<Self>::new(panel), &rows[0], space)?)
    }

    /// Whether the search may go to a point, for a restriction that is not linear.
    fn is_allowed(_panel: &Panel, _values: &[f64]) -> bool {
        true
    }

    /// The last word on the estimates, for a restriction that is imposed only where it binds.
    fn finish(
        _panel: &Panel,
        _columns: &[Vec<f64>],
        estimates: Estimates,
        _: &mut Warnings,
    ) -> Result<Estimates> {
        Ok(estimates)
    }

    /// The null hypothesis of the test of no spillover, if the model has that test.
    fn without_spillover(_panel: &Panel) -> Option<Model> {
        None
    }
}

/// A term of a correlation model's likelihood, with the series that it covers.
pub(crate) struct Piece {
    pub(crate) panel: Panel,
    pub(crate) series: Range<usize>,
}

/// A model of the correlations of standardised residuals.
pub(crate) trait Correlation: JointSearch {
    /// Whether its constants begin with a target that has no parameters.
    const HAS_TARGET: bool = false;

    /// The terms of the likelihood.
    fn pieces(panel: &Panel) -> Vec<Piece> {
        vec![Piece { panel: panel.clone(), series: 0..panel.size }]
    }

    /// The sums over the sample that a piece depends on.
    fn sums(_piece: &Panel) -> Vec<PairSum> {
        Vec::new()
    }

    /// Replaces the constants that depend on the estimates.
    fn settle(_panel: &mut Panel, _values: &[f64], _columns: &[Vec<f64>]) {}
}

/// A model as a recursion.
pub(crate) struct Traced<D> {
    panel: Panel,
    parameters: usize,
    states: usize,
    model: PhantomData<D>,
}

impl<D: JointSearch> Traced<D> {
    pub(crate) fn new(panel: &Panel) -> Self {
        let start = D::declare(panel).start;
        Self {
            panel: panel.clone(),
            parameters: start.len(),
            states: D::filter(panel, &start, &[]).states(),
            model: PhantomData,
        }
    }
}

impl<D: JointSearch> Recursion for Traced<D> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], statistics: &[R]) -> impl Step<R> {
        D::filter(&self.panel, values, statistics)
    }
}
