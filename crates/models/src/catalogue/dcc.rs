//! DCC, asymmetric DCC and corrected DCC, by the full or the composite likelihood.

use autodiff::{Row, Rows};
use estimation::{Covariance, Space};
use filters::several::{self, Joint, rescaled};
use linalg_kit::{lower_triangle, vech_index};

use super::prelude::*;
use crate::fitting::several::parts::{USUAL_WEIGHTS, declare_nu, declare_weights};
use crate::fitting::several::search::from_best;
use crate::fitting::several::target::{PairSum, stretched};
use crate::fitting::several::{Piece, second_step};
use crate::process::panel::{below_diagonal, lift, moments_of_falls, second_moments, symmetric};

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "dcc",
        title: "DCC",
        about: "Dynamic correlations between any margins (Engle, 2002).",
        options: &[
            Key::Leverage,
            Key::Composite,
            Key::Margin,
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Integrated,
            Key::LongMemory,
            Key::Components,
            Key::ShortRun,
            Key::Unrestricted,
        ],
        ..Description::JOINT
    },
    method: Method::Correlation(TwoStep::<Dcc<false>>::boxed),
};

/// Engle (2002), or when `CORRECTED` Aielli (2013).
pub(super) struct Dcc<const CORRECTED: bool>;

fn is_composite(panel: &Panel) -> bool {
    panel.options().composite.is_some()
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

fn declare_at(panel: &Panel, weights: (f64, f64)) -> Declaration {
    let mut out = Declaration::default();
    // The largest root of Q̄⁻¹N̄ keeps the intercept positive definite.
    let share = || {
        let root = symmetric(panel.vech(0), panel.size).cholesky()?.factor().inverse()?;
        root.sandwich(&symmetric(panel.vech(1), panel.size)).symmetric_eigen()?.values.pop()
    };
    declare_weights(weights, panel.options().leverage.map(|_| share().unwrap_or(1.0)), &mut out);
    declare_nu(panel, "nu", &mut out);
    out
}

impl<const CORRECTED: bool> JointSearch for Dcc<CORRECTED> {
    fn check(panel: &Panel) -> Result<()> {
        let is_robust =
            matches!(panel.model.estimator(), Covariance::Sandwich | Covariance::ExpectedSandwich);
        panel.require(
            !is_composite(panel) || is_robust,
            "with `composite` needs a sandwich covariance, since the pairs are not independent",
        )?;
        panel.require_size(
            2,
            if is_composite(panel) { 1000 } else { 50 },
            &panel.roomier(&[("`composite`", 1000), ("`model=score-factor`", 1000)]),
        )
    }

    /// The target, and under leverage the falls' moments.
    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        let moments = [
            Some(second_moments(columns)),
            panel.options().leverage.map(|_| moments_of_falls(columns)),
        ]
        .into_iter()
        .flatten();
        moments
            .flat_map(
                |moments| if is_composite(panel) { shrunk(&moments, columns) } else { moments },
            )
            .collect()
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, USUAL_WEIGHTS[0])
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut Spread) -> Vec<f64> {
        declare_at(panel, spread.weights()).start
    }

    fn nested(panel: &Panel) -> Vec<Panel> {
        let mut symmetric = panel.clone();
        symmetric.model.options.leverage.take().map(|_| symmetric).into_iter().collect()
    }

    fn search(panel: &Panel, problem: &mut Problem, _: &[Vec<f64>]) -> Result<Maximum> {
        from_best(problem, USUAL_WEIGHTS.map(|weights| declare_at(panel, weights).start))
    }

    fn rows(panel: &Panel, columns: &[Vec<f64>]) -> Vec<Rows> {
        second_step::rows::<Self>(panel, columns)
    }

    fn problem<'a>(panel: &'a Panel, rows: &'a [Rows], space: &'a Space) -> Result<Problem<'a>> {
        second_step::problem::<Self>(panel, rows, space)
    }
}

impl<const CORRECTED: bool> Correlation for Dcc<CORRECTED> {
    const HAS_TARGET: bool = true;

    /// The composite likelihood is that of the adjacent pairs (Pakel, Shephard, Sheppard and Engle, 2021).
    fn pieces(panel: &Panel) -> Vec<Piece> {
        if !is_composite(panel) {
            return vec![Piece { panel: panel.clone(), series: 0..panel.size }];
        }
        let pair = |i: usize| {
            let entries =
                [(i, i), (i + 1, i), (i + 1, i + 1)].map(|(i, j)| vech_index(panel.size, i, j));
            let constants = panel
                .constants
                .chunks(panel.vech(0).len())
                .flat_map(|matrix| entries.map(|at| matrix[at]))
                .collect();
            let (model, names) = (panel.model.clone(), panel.names[i..i + 2].to_vec());
            Piece {
                panel: Panel { model, names, size: 2, has_t: panel.has_t, constants },
                series: i..i + 2,
            }
        };
        (0..panel.size - 1).map(pair).collect()
    }

    fn sums(piece: &Panel) -> Vec<PairSum> {
        let size = if CORRECTED { piece.size } else { 0 };
        lower_triangle(size)
            .map(|pair| PairSum { pair: pair.into(), parameters: 2 + usize::from(piece.has_t) })
            .collect()
    }

    fn settle(panel: &mut Panel, values: &[f64], columns: &[Vec<f64>]) {
        if CORRECTED {
            let columns: Vec<_> = columns.iter().map(|z| stretched(values, z)).collect();
            panel.constants = Self::constants(panel, &columns);
        }
    }
}

impl<const CORRECTED: bool> JointModel for Dcc<CORRECTED> {
    type Filter<R: Real> = several::Dcc<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> several::Dcc<R> {
        let with_target =
            |target: Vec<R>| several::Dcc::new(values[0], values[1], &target, panel.law(values));
        if CORRECTED {
            let moments =
                if statistics.is_empty() { lift(panel.vech(0)) } else { statistics.to_vec() };
            return with_target(rescaled(&moments, panel.size)).corrected();
        }
        let filter = with_target(lift(panel.vech(0)));
        if panel.options().leverage.is_some() {
            filter.asymmetric(values[2], &lift(panel.vech(1)))
        } else {
            filter
        }
    }

    fn title(panel: &Panel) -> String {
        let prefix = if panel.options().leverage.is_some() { "Asymmetric " } else { "" };
        format!(
            "{prefix}{}{}",
            panel.model.description.title,
            if is_composite(panel) { " by composite likelihood" } else { "" }
        )
    }

    /// With hundreds of series, a blocked factorisation is many times faster than the generic one.
    fn log_density(process: &JointProcess<Self>, state: &[f64], row: Row<f64>) -> f64 {
        let size = process.panel.size;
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
                + process.panel.options().leverage.map_or(0.0, |_| process.values[2] / 2.0),
        )
    }

    /// The corrected model's news is scaled by the state.
    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        CORRECTED.then(|| vec![1.0; process.filter.states()])
    }
}
