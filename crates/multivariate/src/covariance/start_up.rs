//! How a recursion in the covariance matrix itself starts.

use autodiff::Real;
use filters::several::{Lag, MultivariateGarch};

use crate::moments::{moments_of_negative_parts, second_moments};
use crate::spec::MultivariateSpec;
use model_core::Start;
use model_core::data::backcast_weights;

/// The second moments, the level that starts the recursion, and the falls' level that goes with it.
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
    let falls = spec.target(2, targets.get(level.len()..).unwrap_or_default());
    let filter = MultivariateGarch::new(intercept, lags, &level, &falls, spec.law(values));
    if spec.options().start == Some(Start::First) { filter.starting_at(&level) } else { filter }
}

/// Changes those statistics, so that the recursion starts at a given covariance.
pub(crate) fn start_at(level: &[f64], statistics: &mut [f64]) {
    let shares = [1.0, 1.0, 0.5].into_iter().flat_map(|share| level.iter().map(move |x| share * x));
    statistics.iter_mut().zip(shares).for_each(|(constant, x)| *constant = x);
}
