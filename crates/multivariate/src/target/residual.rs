//! A target that is the correlation matrix of the model's own standardised residuals.
//!
//! The sample statistics are the second moments of the data, which give starting values, and then the target.

use estimation::Matrix;
use filters::multivariate::{MultivariateFilter, rescaled};

use super::influence::of_correlations;
use crate::moments::second_moments;
use crate::process::{MultivariateProcess, Shareable};
use crate::spec::MultivariateSpec;

pub(crate) fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
    let moments = second_moments(columns);
    let target = if spec.is_targeted() { rescaled(&moments, spec.size) } else { Vec::new() };
    [moments, target].concat()
}

/// The errors over their conditional standard deviations, or `None` if the filter fails.
fn residuals<D: Shareable>(
    process: &MultivariateProcess<D>,
    columns: &[Vec<f64>],
) -> Option<Vec<Vec<f64>>> {
    let standardise = |state: &[f64], errors: &[f64]| {
        errors
            .iter()
            .zip(process.filter.variances(state))
            .map(|(error, variance)| error / variance.sqrt())
            .collect()
    };
    process.trace(&process.spec.data(columns), standardise).ok()
}

/// The sample statistics, with the target from the residuals at these values of the parameters.
pub(crate) fn recomputed<D: Shareable>(
    spec: &MultivariateSpec,
    values: &[f64],
    columns: &[Vec<f64>],
) -> Option<Vec<f64>> {
    let process = MultivariateProcess::<D>::new(spec.clone(), values, &[]);
    let target = rescaled(&second_moments(&residuals(&process, columns)?), spec.size);
    target.iter().all(|x| x.is_finite()).then(|| [spec.vech(0), &target].concat())
}

/// What each date adds to the gradient through the target. An error in the volatilities cancels in the correlations, so
/// only the target's own sampling error counts.
pub(crate) fn influence<D: Shareable>(
    process: &MultivariateProcess<D>,
    columns: &[Vec<f64>],
    target: &[f64],
    rates: &Matrix,
) -> Option<Matrix> {
    Some(of_correlations(&residuals(process, columns)?, target, rates))
}
