//! How a recursion in the covariance matrix itself starts.

use autodiff::Real;
use filters::multivariate::{Lag, MultivariateGarch};
use model_core::Start;
use model_core::data::backcast_weights;

use crate::moments::{moments_of_negative_parts, second_moments};
use crate::spec::MultivariateSpec;

/// Three matrices: the second moments, the presample covariance that starts the recursion, and the presample moments of
/// the negative parts.
pub(crate) fn start_up(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
    let mut head = columns.to_vec();
    if spec.options().start == Some(Start::Backcast) {
        let weights: Vec<f64> = backcast_weights().take(columns[0].len()).collect();
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let weigh = |(x, weight): (&f64, &f64)| x * (weight / mean).sqrt();
        head =
            columns.iter().map(|column| column.iter().zip(&weights).map(weigh).collect()).collect();
    }
    [second_moments(columns), second_moments(&head), moments_of_negative_parts(&head)].concat()
}

/// The filter, started from what [`start_up`] found.
pub(crate) fn started<R: Real>(
    spec: &MultivariateSpec,
    intercept: Option<&[R]>,
    lags: Vec<Lag<R>>,
    values: &[R],
    targets: &[R],
) -> MultivariateGarch<R> {
    let level = spec.target(1, targets);
    let negative_parts = spec.target(2, targets.get(level.len()..).unwrap_or_default());
    let filter =
        MultivariateGarch::new(intercept, lags, &level, &negative_parts, spec.distribution(values));
    if spec.options().start == Some(Start::First) { filter.starting_at(&level) } else { filter }
}

/// Changes the matrices of [`start_up`], so that the recursion starts at the covariance `level`. The negative parts get
/// half of it.
pub(crate) fn start_at(level: &[f64], statistics: &mut [f64]) {
    let shares = [1.0, 1.0, 0.5].into_iter().flat_map(|share| level.iter().map(move |x| share * x));
    for (statistic, x) in statistics.iter_mut().zip(shares) {
        *statistic = x;
    }
}
