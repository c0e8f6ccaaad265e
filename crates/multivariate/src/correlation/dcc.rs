//! DCC, asymmetric DCC and corrected DCC, by the full or the composite likelihood.

use crate::engine::dense::{likelihood, low_rank};
use autodiff::{Row, Rows, Step};
use estimation::internal::Effects;
use estimation::{Covariance, Space};
use filters::several::{self, Joint, PARTIAL, rescaled};
use linalg_kit::{lower_triangle, vech_index};

use crate::engine::composite;
use crate::engine::composite::Composite;
use crate::engine::copula;
use crate::engine::copula::Copula;
use crate::engine::dense::density::{expectation, log_density, seen_and_unseen};
use crate::fitting::parts::{USUAL_WEIGHTS, check_information, declare_nu, declare_weights};
use crate::fitting::search::from_usual_weights;
use crate::fitting::{Piece, taped_effects, traced_problem};
use crate::moments::has_holes;
use crate::moments::{moments_of_falls, second_moments};
use crate::prelude::*;
use crate::spec::symmetric;
use crate::target::aielli::{PairSum, stretched, through_stretching};
use model_core::entries::below_diagonal;
use model_core::process::log_likelihood;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "dcc",
        title: "DCC",
        about: "Dynamic correlations between any margins (Engle, 2002).",
        options: &[
            Key::Leverage,
            Key::Composite,
            Key::Copula,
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
            Key::AsymmetricLags,
            Key::Power,
            Key::Horizons,
            Key::Truncation,
            Key::Exhaustive,
            Key::Gaps,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Dcc<false>>::boxed),
};

/// From this many series, a factorisation on each date is faster than one that is unrolled into a graph.
const DENSE_FROM: usize = 8;
/// Without holes, the graph is vectorised over the dates, and stays the faster for longer.
const DENSE_SEARCH_FROM: usize = 20;
/// From this many series, the full likelihood's estimate of a is a fraction of the composite likelihood's.
const BIASED_FROM: usize = 30;
/// The most series of the full likelihood, whose cost grows with their cube.
const MOST_SERIES: usize = 250;

/// Engle (2002), or when `CORRECTED` Aielli (2013).
pub struct Dcc<const CORRECTED: bool>;

fn is_composite(panel: &Panel) -> bool {
    panel.options().composite.is_some()
}

fn is_dense(panel: &Panel) -> bool {
    panel.size >= if panel.has_holes { DENSE_FROM } else { DENSE_SEARCH_FROM }
        && !is_composite(panel)
        && !panel.model.needs_information()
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
        let most = if is_composite(panel) { limits::SERIES } else { MOST_SERIES };
        panel.require_size(
            2,
            most,
            &panel.roomier(&[
                ("`composite`", limits::SERIES),
                ("`model=ccc target`", limits::SERIES),
            ]),
        )?;
        check_information(
            panel,
            if is_composite(panel) {
                most
            } else if panel.has_holes {
                DENSE_FROM
            } else {
                50
            },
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

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        declare_at(panel, spread.weights()).start
    }

    fn nested(panel: &Panel) -> Vec<Panel> {
        let mut symmetric = panel.clone();
        symmetric.model.options.leverage.take().map(|_| symmetric).into_iter().collect()
    }

    fn search(panel: &Panel, problem: &mut Problem, _: &[Vec<f64>]) -> Result<Maximum> {
        // The more series share one reaction, the smaller it is.
        let small = 0.1 / panel.size as f64;
        let is_wide = panel.size >= DENSE_SEARCH_FROM && !is_composite(panel);
        let weights =
            if is_wide { [USUAL_WEIGHTS[0], (small, 0.95), (small, 0.995)] } else { USUAL_WEIGHTS };
        from_usual_weights(problem, weights.map(|weights| declare_at(panel, weights)))
    }

    fn settled(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Vec<f64>> {
        if panel.has_t_copula() {
            return Some(Self::constants(panel, &copula::residuals(columns, values)));
        }
        CORRECTED.then(|| Self::constants(panel, &Self::news(values, columns)))
    }

    /// A target from the available pairs has no derivatives.
    fn follows_constants(panel: &Panel) -> bool {
        !panel.has_holes || panel.has_t_copula()
    }

    fn is_large(panel: &Panel) -> bool {
        panel.size >= DENSE_SEARCH_FROM
    }

    fn targets(panel: &Panel) -> &[f64] {
        &panel.constants
    }

    /// The targets together give the intercept, which has one free entry for each pair of series.
    fn targeted_parameters(panel: &Panel) -> usize {
        panel.pairs()
    }

    fn rows(panel: &Panel, columns: &[Vec<f64>]) -> Vec<Rows> {
        if is_composite(panel) || is_dense(panel) {
            Vec::new()
        } else {
            vec![Data::residual_rows(columns)]
        }
    }

    fn problem<'a>(
        panel: &'a Panel,
        columns: &'a [Vec<f64>],
        rows: &'a [Rows],
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        if panel.has_t_copula() {
            Copula::<Dcc<false>>::problem(panel, columns, space)
        } else if is_composite(panel) {
            Ok(Problem::from_objective(
                Composite::<Self>::new(Self::pieces(panel), columns, space),
                space,
            )?)
        } else if is_dense(panel) {
            Ok(Problem::in_parameters(
                likelihood::Likelihood::<CORRECTED>::new(panel, columns),
                space,
            )?)
        } else if panel.has_holes {
            traced_problem::<Self>(panel, &rows[0], space)
        } else {
            composite::problem::<Self>(panel, &rows[0], space)
        }
    }

    fn effects(panel: &Panel, columns: &[Vec<f64>], values: &[f64], slopes: &[&Matrix]) -> Effects {
        if panel.has_t_copula() {
            copula::effects::<Dcc<false>>(panel, columns, values, slopes)
        } else if panel.size >= DENSE_FROM {
            likelihood::effects::<CORRECTED>(panel, columns, values, slopes)
        } else {
            taped_effects::<Self>(panel, columns, values, slopes)
        }
    }
}

impl<const CORRECTED: bool> Correlation for Dcc<CORRECTED> {
    const HAS_RAW_TARGET: bool = true;

    fn news(values: &[f64], columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
        if CORRECTED {
            columns.iter().map(|z| stretched(values, z)).collect()
        } else {
            columns.to_vec()
        }
    }

    fn through_news(values: &[f64], residuals: &[f64], rates: &[f64]) -> Vec<f64> {
        if CORRECTED { through_stretching(values, residuals, rates) } else { rates.to_vec() }
    }

    fn review(panel: &Panel, warnings: &mut Warnings) {
        let is_estimated =
            Self::declare(panel).fixed_where_possible(&panel.model).space.parameters()[0].is_free();
        if panel.size >= BIASED_FROM && !is_composite(panel) && is_estimated {
            let remedy =
                if panel.has_t_copula() { "`composite` with `dist=normal`" } else { "`composite`" };
            let text = format!(
                "with {} series, the full likelihood biases a towards zero, so the correlations react too slowly \
                 (Pakel, Shephard, Sheppard and Engle, 2021). {remedy} has far less of that bias",
                panel.size
            );
            warnings.push(WarningCode::BiasedEstimate, text);
        }
    }

    fn weights(_: &Panel, values: &[f64]) -> (f64, f64) {
        (values[0], values[1])
    }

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
            Piece { panel: Panel { model, names, size: 2, constants, ..*panel }, series: i..i + 2 }
        };
        (0..panel.size - 1).map(pair).collect()
    }

    fn sums(piece: &Panel) -> Vec<PairSum> {
        let size = if CORRECTED && Self::follows_constants(piece) { piece.size } else { 0 };
        lower_triangle(size)
            .map(|pair| PairSum { pair: pair.into(), parameters: 2 + usize::from(piece.has_t) })
            .collect()
    }

    fn whole_log_likelihood(process: &JointProcess<Self>, columns: &[Vec<f64>]) -> Result<f64> {
        let is_quick = process.panel.size >= low_rank::FEWEST_SERIES && !has_holes(columns);
        let quick = is_quick.then(|| low_rank::log_likelihood(process, columns)).flatten();
        quick.map_or_else(|| log_likelihood(process, &process.panel.data(columns)), Ok)
    }
}

impl<const CORRECTED: bool> JointModel for Dcc<CORRECTED> {
    type Filter<R: Real> = several::Dcc<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> several::Dcc<R> {
        let (law, target) = (panel.law(values), panel.target(0, statistics));
        if CORRECTED {
            return several::Dcc::new(values[0], values[1], &rescaled(&target, panel.size), law)
                .corrected();
        }
        let filter = several::Dcc::new(values[0], values[1], &target, law);
        match panel.options().leverage {
            Some(_) => filter.asymmetric(
                values[2],
                &panel.target(1, statistics.get(target.len()..).unwrap_or_default()),
            ),
            None => filter,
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

    fn advance(process: &JointProcess<Self>, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        let (filter, size) = (&process.filter, process.panel.size);
        if row.kind != PARTIAL || size < DENSE_FROM {
            return filter.advance(state, row, next);
        }
        let (z, missing) = row.values.split_at(size);
        let found = expectation(
            filter.law(),
            state,
            &filter.stretched(state, z),
            &seen_and_unseen(row, size),
        );
        filter.advance_expecting(state, missing, &found, next);
    }

    fn log_density(process: &JointProcess<Self>, state: &[f64], row: Row<f64>) -> f64 {
        let (filter, size) = (&process.filter, process.panel.size);
        if size < DENSE_FROM {
            return filter.log_density(state, row);
        }
        let seen = seen_and_unseen(row, size).0;
        let ln_diagonal: f64 = seen.iter().map(|&i| state[vech_index(size, i, i)].ln()).sum();
        log_density(filter.law(), state, &filter.stretched(state, &row.values[..size]), &seen)
            + 0.5 * ln_diagonal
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
