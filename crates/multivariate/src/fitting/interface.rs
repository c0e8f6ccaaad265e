//! What a model of several series provides for its estimation.

use std::marker::PhantomData;
use std::ops::Range;

use autodiff::{Real, Recursion, Rows, Step};
use estimation::internal::{Effects, effects};
use estimation::{Estimates, Matrix, Maximum, Problem, Space};
use filters::several::Joint;

use super::order::Reordering;
use crate::moments::second_moments;
use crate::process::{JointProcess, Panel, Shareable};
use crate::target::aielli::PairSum;
use model_core::fitting::declaration::Declaration;
use model_core::fitting::random_start::RandomStart;
use model_core::process::log_likelihood;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Result, Specification};

/// Why a point is no answer, however high the likelihood is there.
#[derive(Clone, Copy)]
pub struct Flaw {
    pub code: WarningCode,
    /// What is wrong there, as a clause.
    pub what: &'static str,
    /// What to do if no other maximum is found.
    pub remedy: &'static str,
}

/// Here `columns` are the data less their means, or in a correlation model the margins' residuals.
pub trait JointSearch: Shareable {
    /// The spread-out starts end once so many have reached the best maximum, where that is known to be safe.
    const AGREEING_STARTS: Option<usize> = None;

    /// Whether it models the means itself, so that none are subtracted.
    const HAS_LEVEL: bool = false;
    /// Whether collinear series are refused.
    const NEEDS_FULL_RANK: bool = true;

    /// Whether the step is so large that a graph of its Hessian would cost more than the data.
    fn is_large(_panel: &Panel) -> bool {
        false
    }

    /// Checks the options and the number of series.
    fn check(panel: &Panel) -> Result<()>;

    /// The sample statistics that the model keeps.
    fn constants(_panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        second_moments(columns)
    }

    /// The constants at some estimates, if they depend on those.
    fn settled(_panel: &Panel, _values: &[f64], _columns: &[Vec<f64>]) -> Option<Vec<f64>> {
        None
    }

    /// Whether the likelihood follows them as the parameters move. If not, they and the search take turns.
    fn follows_constants(_panel: &Panel) -> bool {
        false
    }

    /// The constants whose error the standard errors allow for. The filter can take them as its statistics.
    fn targets(_panel: &Panel) -> &[f64] {
        &[]
    }

    /// The number of parameters that the sample statistics replace. A target is usually a correlation matrix.
    fn targeted_parameters(panel: &Panel) -> usize {
        if panel.is_targeted() { panel.pairs() } else { 0 }
    }

    /// What each date adds to the gradient through them, given the gradient's derivatives with respect to them.
    fn target_influence(
        _process: &JointProcess<Self>,
        _columns: &[Vec<f64>],
        _rates: &Matrix,
    ) -> Option<Matrix> {
        None
    }

    /// How the gradient depends on the targets, and on whatever gives each column these `slopes`.
    fn effects(panel: &Panel, columns: &[Vec<f64>], values: &[f64], slopes: &[&Matrix]) -> Effects {
        taped_effects::<Self>(panel, columns, values, slopes)
    }

    /// Changes the constants, so that a model without data starts at this covariance.
    fn start_at(_level: &[f64], _constants: &mut [f64]) {}

    /// The parameters, with their roles, bounds and usual starting values.
    fn declare(panel: &Panel) -> Declaration;

    /// One of many starting points, for a likelihood that may have several maxima.
    fn spread(panel: &Panel, columns: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64>;

    /// Whether the starting points or the coordinates treat the series differently by their position. The search
    /// then takes the series in a [standard order](super::order), and [`Self::reorder`] must be given.
    fn search_depends_on_order(_panel: &Panel) -> bool {
        false
    }

    /// Rewrites the parameters for another order of the series.
    fn reorder(_panel: &Panel, _parameters: &mut Reordering) {}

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
        vec![Data::residual_rows(columns)]
    }

    fn problem<'a>(
        panel: &'a Panel,
        _columns: &'a [Vec<f64>],
        rows: &'a [Rows],
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        traced_problem::<Self>(panel, &rows[0], space)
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
    fn without_spillover(_panel: &Panel) -> Option<Specification> {
        None
    }
}

pub fn traced_problem<'a, D: JointSearch>(
    panel: &Panel,
    rows: &'a Rows,
    space: &'a Space,
) -> Result<Problem<'a>> {
    let model = Traced::<D>::new(panel);
    if (D::is_large(panel) || panel.has_holes) && !panel.model.needs_information() {
        Ok(Problem::taped(model, rows, space)?)
    } else {
        Ok(Problem::new(model, rows, space)?)
    }
}

pub fn taped_effects<D: JointSearch>(
    panel: &Panel,
    columns: &[Vec<f64>],
    values: &[f64],
    slopes: &[&Matrix],
) -> Effects {
    effects(
        &Traced::<D>::new(panel),
        &Data::residual_rows(columns),
        values,
        D::targets(panel),
        slopes,
    )
}

/// A term of a correlation model's likelihood, with the series that it covers.
pub struct Piece {
    pub panel: Panel,
    pub series: Range<usize>,
}

/// A model of the correlations of standardised residuals.
pub trait Correlation: JointSearch {
    /// Whether its target is the residuals' second moments as they are, and not rescaled to correlations.
    const HAS_RAW_TARGET: bool = false;

    /// The multiples of the residuals whose moments are its target.
    fn news(_values: &[f64], columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
        columns.to_vec()
    }

    /// Derivatives with respect to one series' residuals, from those with respect to its news.
    fn through_news(_values: &[f64], _residuals: &[f64], rates: &[f64]) -> Vec<f64> {
        rates.to_vec()
    }

    /// The weights a and b with which the correlations return to their target.
    fn weights(_panel: &Panel, _values: &[f64]) -> (f64, f64) {
        (0.0, 0.0)
    }

    /// Adds what a user should know about this way of estimating the correlations.
    fn review(_panel: &Panel, _warnings: &mut Warnings) {}

    /// The terms of the likelihood.
    fn pieces(panel: &Panel) -> Vec<Piece> {
        vec![Piece { panel: panel.clone(), series: 0..panel.size }]
    }

    /// The sums over the sample that a piece depends on.
    fn sums(_piece: &Panel) -> Vec<PairSum> {
        Vec::new()
    }

    /// That of all series together, where the search has maximised a composite one.
    fn whole_log_likelihood(process: &JointProcess<Self>, columns: &[Vec<f64>]) -> Result<f64> {
        log_likelihood(process, &process.panel.data(columns))
    }
}

/// A model as a recursion.
pub struct Traced<D> {
    panel: Panel,
    parameters: usize,
    states: usize,
    model: PhantomData<D>,
}

impl<D: JointSearch> Traced<D> {
    pub fn new(panel: &Panel) -> Self {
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
