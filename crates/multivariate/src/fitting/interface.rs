//! What a multivariate model provides for the search of its likelihood.

use estimation::{Maximum, Problem};
use model_core::Result;
use model_core::fitting::RandomStart;
use model_core::fitting::multistart::Flaw;

use super::order::Reordering;
use crate::engine::Parametrised;
use crate::spec::MultivariateSpec;

/// `columns` are the data less their means, or in a correlation model the margins' standardised residuals.
pub(crate) trait Estimable: Parametrised {
    /// Refuses options that conflict, and a number of series that the model cannot take.
    fn check(spec: &MultivariateSpec) -> Result<()>;

    /// The search from the usual starting values. No other is made if its maximum is well identified.
    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum>;

    /// One of many starting points, for a likelihood that may have several local maxima.
    fn random_start(
        spec: &MultivariateSpec,
        columns: &[Vec<f64>],
        random: &mut RandomStart,
    ) -> Vec<f64>;

    /// What is particular to the model's search, as changes to [`SearchRules::USUAL`].
    const SEARCH: SearchRules;
}

pub(crate) struct SearchRules {
    /// A local search from a starting point. A model with equivalent maxima moves to the one that it reports.
    pub(crate) local_search: fn(&MultivariateSpec, &mut Problem, &[f64]) -> Result<Maximum>,
    /// Each local search begins with this many steps of Fisher scoring.
    pub(crate) scoring_steps: usize,
    /// Whether the search may go to these values, for a restriction that is not linear.
    pub(crate) is_allowed: fn(&MultivariateSpec, &[f64]) -> bool,
    /// The simpler model whose estimates are a starting point, besides the one with normal innovations.
    pub(crate) nested: fn(&MultivariateSpec) -> Option<MultivariateSpec>,
    /// Whether other local maxima are likely at these values, however small the standard errors are.
    pub(crate) suggests_other_maxima: fn(&MultivariateSpec, &[f64]) -> bool,
    /// Why these values are no answer for these columns, however high the likelihood is.
    pub(crate) flaw: FindFlaw,
    /// The random starts end once this many have reached the best maximum, in a model where that is known to be safe.
    pub(crate) agreeing_starts: Option<usize>,
    /// Rewrites the parameters for another order of the series. A model gives this if its starting points or its
    /// coordinates treat the series differently by their position. It is then searched in a [standard order](super::order).
    pub(crate) reorder: Option<fn(&MultivariateSpec, &mut Reordering)>,
}

type FindFlaw = fn(&MultivariateSpec, &[f64], &[Vec<f64>]) -> Option<Flaw>;

impl SearchRules {
    pub(crate) const USUAL: Self = Self {
        local_search: |_, problem, start| Ok(problem.maximise(start)?),
        scoring_steps: 0,
        is_allowed: |_, _| true,
        nested: |_| None,
        suggests_other_maxima: |_, _| false,
        flaw: |_, _, _| None,
        agreeing_starts: None,
        reorder: None,
    };
}
