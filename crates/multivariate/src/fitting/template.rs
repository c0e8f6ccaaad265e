//! A specification before any data, and the process that it gives with a fit's stored numbers.

use model_core::Result;
use model_core::fitting::check_counts;

use super::interface::Estimable;
use crate::process::MultivariateProcess;
use crate::spec::MultivariateSpec;

/// The specification with the sample statistics of unit data, which have the right number of entries.
pub(super) fn template<D: Estimable>(spec: &MultivariateSpec) -> MultivariateSpec {
    spec.with_statistics(D::sample_statistics(spec, &spec.unit_data()))
}

/// Fails unless there are as many values and sample statistics as the template has.
pub(super) fn process<D: Estimable>(
    template: &MultivariateSpec,
    means: &[f64],
    values: &[f64],
    statistics: &[f64],
) -> Result<MultivariateProcess<D>> {
    check_counts(
        (values.len(), statistics.len()),
        (D::declare(template).start.len(), template.statistics.len()),
    )?;
    Ok(MultivariateProcess::new(template.with_statistics(statistics.to_vec()), values, means))
}
