//! DCC, asymmetric DCC and corrected DCC, by the full or the composite likelihood.

use autodiff::{Real, Row};
use estimation::{Maximum, Problem};
use filters::several::{self, Joint, rescaled};
use linalg_kit::{lower_triangle, vech_index};

use super::target::{PairSum, stretched};
use super::{Correlation, Piece, declare_weights, search_weights};
use crate::declare::Declaration;
use crate::several::design::Design;
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{
    Setup, below_diagonal, lift, moments_of_falls, second_moments, symmetric,
};
use crate::{Kind, Result};

pub(crate) struct Dcc;

fn is_composite(setup: &Setup) -> bool {
    setup.options().composite.is_some()
}

/// Pulls the correlations towards their mean, as far as they are noise (Ledoit and Wolf, 2004).
fn shrunk(moments: &[f64], columns: &[Vec<f64>]) -> Vec<f64> {
    let (size, length, correlations) =
        (columns.len(), columns[0].len() as f64, rescaled(moments, columns.len()));
    let below = || below_diagonal(size).map(|(i, j)| correlations[vech_index(size, i, j)]);
    let mean = below().sum::<f64>() / below().count() as f64;
    let noise: f64 = below().map(|rho| (1.0 - rho * rho).powi(2) / length).sum();
    let share = (noise / below().map(|rho| (rho - mean).powi(2)).sum::<f64>()).min(1.0);
    let entry = |((i, j), &x): ((usize, usize), &f64)| {
        let pulled =
            mean * (moments[vech_index(size, i, i)] * moments[vech_index(size, j, j)]).sqrt();
        if i == j { x } else { x + share * (pulled - x) }
    };
    lower_triangle(size).zip(moments).map(entry).collect()
}

impl Design for Dcc {
    type Filter<R: Real> = several::Dcc<R>;

    fn check(setup: &Setup) -> Result<()> {
        let is_robust = matches!(
            setup.model.covariance,
            estimation::Covariance::Sandwich | estimation::Covariance::ExpectedSandwich
        );
        setup.require(
            !is_composite(setup) || is_robust,
            "with --composite needs a sandwich covariance, since the pairs are not independent",
        )?;
        setup.require_size(
            2,
            if is_composite(setup) { 1000 } else { 50 },
            "--composite, which takes 1000, or score-factor",
        )
    }

    /// The target, and under leverage the falls' moments.
    fn constants(setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        let moments = [
            Some(second_moments(columns)),
            setup.options().leverage.map(|_| moments_of_falls(columns)),
        ]
        .into_iter()
        .flatten();
        moments
            .flat_map(
                |moments| if is_composite(setup) { shrunk(&moments, columns) } else { moments },
            )
            .collect()
    }

    fn declare(setup: &Setup) -> Declaration {
        let mut out = Declaration::default();
        // The largest root of Q̄⁻¹N̄ keeps the intercept positive definite.
        let share = |_| {
            let root = symmetric(setup.vech(0), setup.size).cholesky()?.factor().inverse()?;
            root.sandwich(&symmetric(setup.vech(1), setup.size)).symmetric_eigen()?.values.pop()
        };
        declare_weights(setup.options().leverage.map(|form| share(form).unwrap_or(1.0)), &mut out);
        setup.declare_nu("nu", &mut out);
        out
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], statistics: &[R]) -> several::Dcc<R> {
        let with_target =
            |target: Vec<R>| several::Dcc::new(values[0], values[1], &target, setup.law(values));
        match (setup.model.kind, setup.options().leverage) {
            (Kind::Cdcc, _) if statistics.is_empty() => {
                with_target(rescaled(&lift(setup.vech(0)), setup.size)).corrected()
            }
            (Kind::Cdcc, _) => with_target(rescaled(statistics, setup.size)).corrected(),
            (_, Some(_)) => {
                with_target(lift(setup.vech(0))).asymmetric(values[2], &lift(setup.vech(1)))
            }
            (_, None) => with_target(lift(setup.vech(0))),
        }
    }

    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        search_weights(problem, &Self::declare(setup).start, 0, columns[0].len())
    }
}

impl Correlation for Dcc {
    /// The composite likelihood is that of the adjacent pairs (Pakel, Shephard, Sheppard and Engle, 2021).
    fn pieces(setup: &Setup) -> Vec<Piece> {
        if !is_composite(setup) {
            return vec![Piece::whole(setup)];
        }
        let pair = |i: usize| {
            let entries =
                [(i, i), (i + 1, i), (i + 1, i + 1)].map(|(i, j)| vech_index(setup.size, i, j));
            let constants = setup
                .constants
                .chunks(setup.vech(0).len())
                .flat_map(|matrix| entries.map(|at| matrix[at]))
                .collect();
            let (model, names) = (setup.model.clone(), setup.names[i..i + 2].to_vec());
            Piece {
                setup: Setup { model, names, size: 2, has_t: setup.has_t, constants },
                series: i..i + 2,
            }
        };
        (0..setup.size - 1).map(pair).collect()
    }

    fn sums(piece: &Setup) -> Vec<PairSum> {
        let size = if piece.model.kind == Kind::Cdcc { piece.size } else { 0 };
        lower_triangle(size)
            .map(|pair| PairSum { pair: pair.into(), parameters: 2 + usize::from(piece.has_t) })
            .collect()
    }

    fn settle(setup: &mut Setup, values: &[f64], columns: &[Vec<f64>]) {
        if setup.model.kind == Kind::Cdcc {
            let columns: Vec<_> = columns.iter().map(|z| stretched(values, z)).collect();
            setup.constants = Self::constants(setup, &columns);
        }
    }
}

impl Behaviour for Dcc {
    fn title(setup: &Setup) -> String {
        let prefix = if setup.options().leverage.is_some() { "Asymmetric " } else { "" };
        format!(
            "{prefix}{}{}",
            setup.model.kind.title(),
            if is_composite(setup) { " by composite likelihood" } else { "" }
        )
    }

    /// With hundreds of series, a blocked factorisation is many times faster than the generic one.
    fn log_density(process: &JointProcess<Self>, state: &[f64], row: Row<f64>) -> f64 {
        let size = process.setup.size;
        symmetric(state, size).cholesky().map_or(f64::NAN, |root| {
            let diagonal = || (0..size).map(|i| state[vech_index(size, i, i)]);
            let white = root
                .whiten(&diagonal().zip(row.values).map(|(q, z)| z * q.sqrt()).collect::<Vec<_>>());
            process.filter.law().log_density(
                root.ln_determinant() - diagonal().map(f64::ln).sum::<f64>(),
                autodiff::dot(&white, &white),
            )
        })
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        Some(
            process.values[0]
                + process.values[1]
                + process.setup.options().leverage.map_or(0.0, |_| process.values[2] / 2.0),
        )
    }
}
