//! Models of the covariance matrix itself.

mod bekk;
mod factor;
mod spillover;
mod vec;

pub(super) use bekk::Bekk;
pub(super) use factor::Factor;
pub use spillover::Bootstrap;
pub(super) use vec::Vech;

use autodiff::Real;
use filters::several::{Lag, MultivariateGarch};

use super::Setup;
use super::setup::{lift, moments_of_falls, second_moments};
use crate::Start;
use crate::data::backcast_weights;

/// The second moments, the level that starts the recursion, and the falls' level that goes with it.
fn start_up(setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
    let mut head = columns.to_vec();
    if setup.options().start == Some(Start::Backcast) {
        let weights: Vec<f64> = backcast_weights().take(columns[0].len()).collect();
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let weigh = |(x, weight): (&f64, &f64)| x * (weight / mean).sqrt();
        head =
            columns.iter().map(|column| column.iter().zip(&weights).map(weigh).collect()).collect();
    }
    [second_moments(columns), second_moments(&head), moments_of_falls(&head)].concat()
}

/// The filter, started from what [`start_up`] found.
fn started<R: Real>(
    setup: &Setup,
    intercept: Option<&[R]>,
    lags: Vec<Lag<R>>,
    values: &[R],
) -> MultivariateGarch<R> {
    let [level, falls] = [1, 2].map(|index| lift(setup.vech(index)));
    let filter = MultivariateGarch::new(intercept, lags, &level, &falls, setup.law(values));
    if setup.options().start == Some(Start::First) { filter.starting_at(&level) } else { filter }
}

fn start_at(level: &[f64], constants: &mut [f64]) {
    let shares = [1.0, 1.0, 0.5].into_iter().flat_map(|share| level.iter().map(move |x| share * x));
    constants.iter_mut().zip(shares).for_each(|(constant, x)| *constant = x);
}

/// `A`, `A2` for the second lag, and `A.2` for the second term.
fn block_name(letter: char, lag: usize, term: usize) -> String {
    let number = |prefix: &str, index: usize| {
        if index == 0 { String::new() } else { format!("{prefix}{}", index + 1) }
    };
    format!("{letter}{}{}", number("", lag), number(".", term))
}
