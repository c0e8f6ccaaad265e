//! The limits on the number of series that several multivariate models share.

use model_core::{Result, limits};

use crate::spec::MultivariateSpec;

/// From this many series, the graph of a Hessian in all the correlations costs more than it saves.
pub(crate) const MANY_SERIES: usize = 5;

/// The most series for the traced engine, in a model with a correlation matrix of parameters.
pub(crate) const MOST_TRACED: usize = 12;
/// The same limit where the step is larger, as it is with missing observations or an inverse information matrix.
pub(crate) const MOST_TRACED_LARGE_STEP: usize = 8;
/// The most series with every correlation as a parameter.
const MOST_SERIES: usize = 30;
/// The most series with a target in place of those parameters.
const MOST_TARGETED_SERIES: usize = 60;

/// Refuses more series than a model with a constant correlation matrix takes. `instead` names a model that takes any
/// number.
pub(crate) fn check_size(spec: &MultivariateSpec, instead: &str) -> Result<()> {
    let choices = [("`target`", MOST_TARGETED_SERIES), (instead, limits::SERIES)];
    spec.require_size(
        2,
        if spec.is_targeted() { MOST_TARGETED_SERIES } else { MOST_SERIES },
        &spec.alternatives(&choices),
    )
}

/// Refuses more than `most` series if the standard errors need the expected Hessian, which only the traced engine
/// gives.
pub(crate) fn check_information(spec: &MultivariateSpec, most: usize) -> Result<()> {
    let estimator = spec.model.estimator();
    let size = spec.size;
    let data = if spec.has_missing { " with missing observations" } else { "" };
    let text = format!(
        "with `covariance={estimator}` takes at most {most} series{data} in this form, not {size}. The sandwich takes more"
    );
    spec.require(!spec.model.needs_information() || size <= most, &text)
}
