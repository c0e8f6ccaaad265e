//! What a model gives to the engines.

use autodiff::Rows;
use estimation::internal::CrossDerivatives;
use estimation::{Matrix, Problem, Space};
use model_core::Result;
use model_core::fitting::Declaration;

use super::dense::ScalarRecursion;
use crate::process::Shareable;
use crate::spec::MultivariateSpec;
use crate::target::Target;

/// A model with a likelihood. `columns` are the data less their means, or in a correlation model the margins'
/// standardised residuals.
pub trait Parametrised: Shareable {
    /// The parameters, with their roles, bounds and usual starting values.
    fn declare(spec: &MultivariateSpec) -> Declaration;

    /// The statistics that a fit keeps from its sample: targets, presample values, and scales for the search.
    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64>;

    /// Which of those statistics take the place of parameters.
    fn target(spec: &MultivariateSpec) -> Target;

    /// The engines that the model can use, as changes to `Engines::GENERIC`.
    fn engines(spec: &MultivariateSpec) -> Engines;
}

/// The engines that a model offers, beside the traced and the taped one, which need only its filter. Each is compiled only
/// for the models that name it.
pub struct Engines {
    /// Whether one step is so large that an expression graph of its Hessian would cost more than the pass over the data.
    pub(crate) is_large: bool,
    /// The model's recursion, if it is one that the dense kernels differentiate.
    pub(crate) dense: Option<ScalarRecursion>,
    /// The traced likelihood with a target that moves with the parameters. It replaces the plain traced one.
    pub(crate) profiled: Option<OnRows>,
    /// For a model that takes the option `composite`.
    pub(crate) composite: Option<OnColumns>,
    /// For a model that takes the option `copula`.
    pub(crate) t_copula: Option<TCopula>,
    pub(crate) reduced: Option<Reduced>,
}

impl Engines {
    pub(crate) const GENERIC: Self = Self {
        is_large: false,
        dense: None,
        profiled: None,
        composite: None,
        t_copula: None,
        reduced: None,
    };
}

type OnRows = for<'a> fn(&'a MultivariateSpec, &'a [Rows], &'a Space) -> Result<Problem<'a>>;
type OnColumns = for<'a> fn(&'a MultivariateSpec, &'a [Vec<f64>], &'a Space) -> Result<Problem<'a>>;
/// The last argument says whether the step is taped.
type OnScores =
    for<'a> fn(&'a MultivariateSpec, &'a [Vec<f64>], &'a Space, bool) -> Result<Problem<'a>>;
/// From the columns, the values of the parameters and the columns' slopes: see [`super::cross_derivatives`].
type Differentiate = fn(&MultivariateSpec, &[Vec<f64>], &[f64], &[&Matrix]) -> CrossDerivatives;

pub(crate) struct TCopula {
    pub(super) problem: OnScores,
    pub(super) cross_derivatives: Differentiate,
}

/// A model's own, cheaper form of its likelihood, on rows that it computes from the columns once before the search.
pub(crate) struct Reduced {
    pub(crate) rows: fn(&MultivariateSpec, &[Vec<f64>]) -> Vec<Rows>,
    pub(crate) problem: OnRows,
    /// Without these, the cross derivatives are taped.
    pub(crate) cross_derivatives: Option<Differentiate>,
}
