//! Which engine differentiates a likelihood.

use super::dense;
use super::interface::Engines;
use crate::spec::MultivariateSpec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The step is traced into an expression graph, which is differentiated for each parameter and vectorised over the
    /// dates. It is the fastest for small models, and the only one that gives the expected Hessian of a whole model.
    Traced,
    /// The step is recorded on a tape, and its adjoint runs back through the tape.
    Taped,
    /// One matrix factorisation for each date, with an adjoint that is written by hand.
    Dense,
    /// The sum of the traced likelihoods of adjacent pairs of series.
    Composite,
    /// The likelihood under a t copula, which is traced or taped anew at each ν.
    TCopula { is_taped: bool },
    /// The model's own, cheaper form of its likelihood.
    Reduced,
}

/// What the derivatives are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The gradient, the Hessian and the scores, at many points.
    Search,
    /// The derivatives of the gradient with respect to the data and the target, at the estimates alone. Under a composite
    /// likelihood, they are taken for one pair at a time.
    CrossDerivatives,
}

/// The fastest of a model's engines that can do the task.
pub fn choose(spec: &MultivariateSpec, engines: &Engines, task: Task) -> Engine {
    let is_search = task == Task::Search;
    let suits_tape = engines.is_large || spec.has_missing;
    if spec.has_t_copula() {
        return Engine::TCopula { is_taped: suits_tape };
    }
    if spec.is_composite() && is_search {
        return Engine::Composite;
    }
    if engines.reduced.as_ref().is_some_and(|own| is_search || own.cross_derivatives.is_some()) {
        return Engine::Reduced;
    }
    if spec.model.needs_information() && is_search {
        return Engine::Traced;
    }
    // Without missing observations the graph is vectorised over the dates, so a search keeps to it for longer.
    let dense_from = if is_search && !spec.has_missing {
        dense::FEWEST_SERIES_IN_SEARCH
    } else {
        dense::FEWEST_SERIES
    };
    if engines.dense.is_some() && spec.size >= dense_from {
        Engine::Dense
    } else if suits_tape || !is_search {
        Engine::Taped
    } else {
        Engine::Traced
    }
}
