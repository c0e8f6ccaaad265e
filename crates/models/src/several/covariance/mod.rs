//! Models of the covariance matrix itself.

mod bekk;
mod factor;
mod spillover;
mod vec;

pub(super) use bekk::Bekk;
pub(super) use factor::Factor;
pub(super) use vec::Vech;

use super::Setup;
use super::setup::{moments_of_falls, second_moments};
use crate::Start;

/// The second moments, the level that starts the recursion, and the falls' level that goes with it.
fn start_up(setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
    let mut head = columns.to_vec();
    if setup.options().start == Some(Start::Backcast) {
        let length = columns[0].len().min(75);
        let total: f64 = (0..length).map(|t| 0.94_f64.powi(t as i32)).sum();
        let weigh =
            |(t, x): (usize, &f64)| x * (0.94_f64.powi(t as i32) * length as f64 / total).sqrt();
        head = columns
            .iter()
            .map(|column| column[..length].iter().enumerate().map(weigh).collect())
            .collect();
    }
    [second_moments(columns), second_moments(&head), moments_of_falls(&head)].concat()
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
