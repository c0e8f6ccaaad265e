//! The paths for large models, each against the generic step.

use estimation::{Matrix, Problem};

use crate::{Covariance, Data, Dist, Kind, Model, Scaling, samples};
use model_core::data::Names;
use model_core::process::log_likelihood;
use multivariate::correlation::{ccc, dcc, rsdc, vcc};
use multivariate::fitting::{Correlation, JointSearch, Traced, taped_effects};
use multivariate::process::{JointProcess, Panel};
use multivariate::score::{egas, gas_factor};

/// Correlated columns, from stretches of one exchange rate. With holes, one starts late, one date has no series,
/// and a fifth of the other values are missing.
fn columns(size: usize, length: usize, has_holes: bool) -> Vec<Vec<f64>> {
    let data = samples::ecb(&["USD"]).unwrap();
    let y = data.columns().next().unwrap();
    let value = |i: usize, t: usize| match has_holes
        && ((i == 1 && t < 15) || t == 30 || (7 * t + 3 * i * i + t * i).is_multiple_of(5))
    {
        true => f64::NAN,
        false => 1.2 * y[(t + 401 * (i + 1)) % y.len()] + y[t],
    };
    (0..size).map(|i| (0..length).map(|t| value(i, t)).collect()).collect()
}

/// A panel, and values near its usual ones.
fn prepare<D: JointSearch>(model: &Model, columns: &[Vec<f64>]) -> (Panel, Vec<f64>) {
    let mut panel = Panel::new(&model.spec, &Names::numbered(columns.len())).unwrap();
    panel.has_holes = columns.iter().flatten().any(|x| x.is_nan());
    panel.constants = D::constants(&panel, columns);
    let start = D::declare(&panel).start;
    (
        panel,
        start.iter().zip(1..).map(|(x, k)| 0.98 * x + 0.002 * f64::from(k).sin().abs()).collect(),
    )
}

#[track_caller]
fn same(found: &Matrix, expected: &Matrix, label: &str) {
    assert_eq!((found.rows(), found.columns()), (expected.rows(), expected.columns()), "{label}");
    let size = expected.as_slice().iter().fold(1e-3, |size: f64, x| size.max(x.abs()));
    for (found, expected) in found.as_slice().iter().zip(expected.as_slice()) {
        assert!((found - expected).abs() <= 1e-9 * size, "{label}: {found} against {expected}");
    }
}

fn same_derivatives(problems: [&mut Problem; 2], values: &[f64], label: &str) {
    let [found, expected] = problems.map(|problem| {
        let value = Matrix::from_rows(&[[problem.value(values).unwrap()]]);
        let objective = problem.at(values).unwrap();
        let gradient = objective.gradient();
        [
            value,
            Matrix::from_fn(1, gradient.len(), |_, i| gradient[i]),
            objective.hessian(),
            objective.scores(),
        ]
    });
    for (found, expected) in found.iter().zip(&expected) {
        same(found, expected, label);
    }
}

/// The model's own way against the graph that is differentiated for each parameter.
fn check_against_graph<D: JointSearch>(model: Model, size: usize, has_holes: bool) {
    let columns = columns(size, 60, has_holes);
    let (panel, values) = prepare::<D>(&model, &columns);
    let (space, rows, plain) =
        (D::declare(&panel).space, D::rows(&panel, &columns), Data::residual_rows(&columns));
    let mut generic = Problem::new(Traced::<D>::new(&panel), &plain, &space).unwrap();
    same_derivatives(
        [&mut D::problem(&panel, &columns, &rows, &space).unwrap(), &mut generic],
        &values,
        &format!("{model:?}"),
    );
}

#[test]
fn the_tape_matches_the_graph() {
    for dist in [Dist::Normal, Dist::T] {
        let of = |kind| Model::new(kind).dist(dist);
        check_against_graph::<egas::Egas>(of(Kind::Egas).scaling(Scaling::InverseFisher), 5, false);
        check_against_graph::<egas::Egas>(of(Kind::Egas).target(), 5, false);
        check_against_graph::<gas_factor::GasFactor>(of(Kind::GasFactor), 7, false);
        check_against_graph::<vcc::Vcc>(of(Kind::Vcc), 5, false);
        check_against_graph::<vcc::Vcc>(of(Kind::Vcc), 3, true);
        check_against_graph::<dcc::Dcc<false>>(of(Kind::Dcc).leverage(), 3, true);
        for has_holes in [false, true] {
            check_against_graph::<rsdc::Regimes>(of(Kind::Rsdc), 6, has_holes);
            check_against_graph::<ccc::Targeted>(
                of(Kind::Ccc).dist(Dist::T).target(),
                5,
                has_holes,
            );
        }
    }
}

fn check_effects<D: JointSearch>(panel: &Panel, columns: &[Vec<f64>], values: &[f64]) {
    let slopes = |z: &Vec<f64>| {
        Matrix::from_fn(z.len(), 2, |t, j| if z[t].is_nan() { 0.0 } else { z[t].powi(j as i32) })
    };
    let slopes: Vec<Matrix> = columns.iter().map(slopes).collect();
    let slopes: Vec<&Matrix> = slopes.iter().collect();
    let [found, expected] =
        [D::effects, taped_effects::<D>].map(|effects| effects(panel, columns, values, &slopes));
    for (found, expected) in found.through_data.iter().zip(&expected.through_data) {
        same(found, expected, "through the data");
    }
    // A correlation matrix has no derivatives on its diagonal.
    let diagonal: Vec<usize> =
        (0..panel.size).map(|i| linalg_kit::vech_index(panel.size, i, i)).collect();
    let [found, expected] = [found, expected].map(|effects| {
        let is_read = |at: &usize| !(panel.is_targeted() && diagonal.contains(at));
        Matrix::from_fn(effects.of_statistics.rows(), values.len(), |at, k| {
            f64::from(is_read(&at)) * effects.of_statistics[(at, k)]
        })
    });
    same(&found, &expected, "of the targets");
}

fn check_dense<const CORRECTED: bool>(model: Model, size: usize, has_holes: bool) {
    let columns = columns(size, 70, has_holes);
    let (panel, values) = prepare::<dcc::Dcc<CORRECTED>>(&model, &columns);
    check_effects::<dcc::Dcc<CORRECTED>>(&panel, &columns, &values);
    let (space, rows) =
        (dcc::Dcc::<CORRECTED>::declare(&panel).space, [Data::residual_rows(&columns)]);
    // An expected Hessian comes only from the graph, in which the corrected target moves too.
    let traced =
        Panel { model: model.clone().covariance(Covariance::Information).spec, ..panel.clone() };
    let mut generic = match has_holes {
        true => {
            Problem::taped(Traced::<dcc::Dcc<CORRECTED>>::new(&panel), &rows[0], &space).unwrap()
        }
        false => dcc::Dcc::<CORRECTED>::problem(&traced, &columns, &rows, &space).unwrap(),
    };
    let mut dense = dcc::Dcc::<CORRECTED>::problem(&panel, &columns, &[], &space).unwrap();
    same_derivatives([&mut dense, &mut generic], &values, &format!("{model:?}"));
}

#[test]
fn the_dense_dcc_matches_the_generic_step() {
    for dist in [Dist::Normal, Dist::T] {
        for (size, has_holes) in [(21, false), (9, true)] {
            check_dense::<false>(Model::new(Kind::Dcc).dist(dist), size, has_holes);
            check_dense::<false>(Model::new(Kind::Dcc).dist(dist).leverage(), size, has_holes);
            check_dense::<true>(Model::new(Kind::Cdcc).dist(dist), size, has_holes);
        }
    }
}

#[test]
fn the_effects_of_a_constant_target_match_the_generic_step() {
    for has_holes in [false, true] {
        let columns = columns(6, 80, has_holes);
        let (panel, values) =
            prepare::<ccc::Targeted>(&Model::new(Kind::Ccc).dist(Dist::T).target(), &columns);
        check_effects::<ccc::Targeted>(&panel, &columns, &values);
    }
}

fn check_whole<const CORRECTED: bool>(model: Model, values: &[f64]) {
    let columns = columns(150, 110, false);
    let process = JointProcess::<dcc::Dcc<CORRECTED>>::new(
        prepare::<dcc::Dcc<CORRECTED>>(&model.composite(), &columns).0,
        values,
        &[],
    );
    let expected = log_likelihood(&process, &process.panel.data(&columns)).unwrap();
    let found = dcc::Dcc::<CORRECTED>::whole_log_likelihood(&process, &columns).unwrap();
    // Equal bits would mean that the quick way had declined.
    assert!(found != expected && (found - expected).abs() < 1e-6, "{found} against {expected}");
}

#[test]
fn the_likelihood_of_hundreds_of_series_matches_a_factorisation_on_each_date() {
    check_whole::<false>(Model::new(Kind::Dcc).leverage().dist(Dist::T), &[0.02, 0.9, 0.005, 8.0]);
    check_whole::<false>(Model::new(Kind::Dcc), &[0.1, 0.0]);
    check_whole::<true>(Model::new(Kind::Cdcc), &[0.02, 0.97]);
}
