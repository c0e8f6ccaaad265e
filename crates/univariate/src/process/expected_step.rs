//! A user's volatility equation on average: the map from σ² to the expectation of the next σ².

use dists::{Residual, Scale};
use filters::univariate::Filter;
use model_core::process::interface::first_state;

/// Newton's method finds the long-run level of a linear map in one step, and of others in a few.
const MOST_STEPS: usize = 50;

/// The share of the variance over which a slope is measured.
const WIDTH: f64 = 0.01;

/// The map counts as a line if it is this near to one, as a share of its value.
const LINEAR_TOLERANCE: f64 = 1e-7;

/// The next variance after a standardised error.
pub(crate) fn next_variance(filter: &Filter, variance: f64, z: f64) -> f64 {
    filter.shock_terms(Residual { error: z * variance.sqrt(), scale: Scale::Squared(variance) })[0]
}

/// The intercept and the slope of the tangent to the map at this variance.
fn tangent(filter: &Filter, variance: f64) -> (f64, f64) {
    let [low, high] =
        [1.0 - WIDTH, 1.0 + WIDTH].map(|share| filter.expected_shock_terms(share * variance)[0]);
    let slope = (high - low) / (2.0 * WIDTH * variance);
    (0.5 * (low + high) - slope * variance, slope)
}

fn usual_variance(filter: &Filter) -> f64 {
    Some(first_state(filter, filter.states())[0]).filter(|&first| first > 0.0).unwrap_or(1.0)
}

/// The map's intercept and slope at the long-run level, or if it has none at the first variance.
pub(super) fn line(filter: &Filter) -> (f64, f64) {
    let first = usual_variance(filter);
    let mut variance = first;
    for _ in 0..MOST_STEPS {
        let (intercept, slope) = tangent(filter, variance);
        let level = intercept / (1.0 - slope);
        if slope < 1.0 && (level / variance - 1.0).abs() < LINEAR_TOLERANCE {
            return (intercept, slope);
        }
        // If the tangent has no positive fixed point, the variance doubles or halves in the direction of the map.
        let factor = if intercept + slope * variance > variance { 2.0 } else { 0.5 };
        variance = if slope < 1.0 && level > 0.0 { level } else { factor * variance };
    }
    tangent(filter, first)
}

/// Whether the expected step is linear in the variance, so that repeating it gives exact forecasts.
pub(crate) fn is_linear_on_average(filter: &Filter) -> bool {
    let usual = usual_variance(filter);
    let (intercept, slope) = tangent(filter, usual);
    let nodes = filter.distribution().quadrature();
    [0.01, 0.3, 1.0, 3.0, 100.0].map(|multiple| multiple * usual).into_iter().all(|variance| {
        let weighted = nodes
            .iter()
            .filter(|&&(_, p)| p > 0.0)
            .map(|&(z, p)| p * next_variance(filter, variance, z));
        (weighted.sum::<f64>() / (intercept + slope * variance) - 1.0).abs() < LINEAR_TOLERANCE
    })
}
