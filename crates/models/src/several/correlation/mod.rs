//! Models of the correlations between series whose margins are fitted first.

mod anomalies;
mod dcc;
mod em;
mod margins;
mod regimes;
mod second_step;
mod sensitivity;
mod target;
#[cfg(test)]
mod tests;
mod two_step;
mod vcc;

pub use anomalies::{Anomaly, Biplot};
pub(super) use dcc::Dcc;
pub(super) use regimes::Regimes;
pub(super) use two_step::TwoStep;
pub(super) use vcc::Vcc;

use estimation::{Constraint, Parameter};

use super::Setup;
use super::process::Behaviour;
use crate::declare::Declaration;
use target::PairSum;

/// A term of the likelihood, with the series that it covers.
pub(super) struct Piece {
    setup: Setup,
    series: std::ops::Range<usize>,
}

impl Piece {
    fn whole(setup: &Setup) -> Self {
        Self { setup: setup.clone(), series: 0..setup.size }
    }
}

/// A design for standardised residuals.
pub(super) trait Correlation: Behaviour {
    /// The terms of the likelihood.
    fn pieces(setup: &Setup) -> Vec<Piece> {
        vec![Piece::whole(setup)]
    }

    /// The sums over the sample that a piece depends on.
    fn sums(_piece: &Setup) -> Vec<PairSum> {
        Vec::new()
    }

    /// Replaces the constants that depend on the estimates.
    fn settle(_setup: &mut Setup, _values: &[f64], _columns: &[Vec<f64>]) {}
}

/// The weights of news and of the past, with any of falls, whose sum is at most 1.
fn declare_weights(falls: Option<f64>, out: &mut Declaration) {
    let weights = [("a", 0.02, 1.0), ("b", 0.96, 1.0)]
        .into_iter()
        .chain(falls.map(|share| ("g", 0.002, share)));
    let terms: Vec<_> = weights
        .map(|(name, start, share)| {
            (out.add(Parameter::new(name).within(0.0, f64::INFINITY), start), share)
        })
        .collect();
    out.space.fades(terms[1].0, terms.iter().map(|term| term.0).filter(|&at| at != terms[1].0));
    out.space.constrain(Constraint::at_most(terms, 1.0));
}

/// Searches from several (a, b), which stand at this position of the start.
fn search_weights(
    problem: &mut estimation::Problem,
    start: &[f64],
    at: usize,
    length: usize,
) -> crate::Result<estimation::Maximum> {
    let with = |weights: [f64; 2]| [&start[..at], &weights, &start[at + 2..]].concat();
    super::design::from_best(
        problem,
        [[0.05, 0.7], [0.025, 0.965], [0.005, 0.99]].map(with),
        length < 1500,
    )
}
