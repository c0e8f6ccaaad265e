//! The engines for large models, each against the traced or the taped engine, which need only the generic step.

use estimation::{Matrix, Problem};
use model_core::data::Names;
use model_core::process::log_likelihood;
use multivariate::correlation::{ccc, dcc, rsdc, vcc};
use multivariate::engine::{
    Engine, Parametrised, SampleLikelihood, Task, choose, cross_derivatives_by, full_log_likelihood,
};
use multivariate::process::MultivariateProcess;
use multivariate::score::{egas, gas_factor};
use multivariate::spec::MultivariateSpec;

use crate::{Dist, Kind, Model, Scaling, samples};

/// Correlated columns, from spans of one exchange rate. With missing observations, one starts late, one date has no series,
/// and a fifth of the other values are missing.
fn columns(size: usize, length: usize, has_missing: bool) -> Vec<Vec<f64>> {
    let data = samples::ecb(&["USD"]).unwrap();
    let y = data.columns().next().unwrap();
    let value = |i: usize, t: usize| match has_missing
        && ((i == 1 && t < 15) || t == 30 || (7 * t + 3 * i * i + t * i).is_multiple_of(5))
    {
        true => f64::NAN,
        false => 1.2 * y[(t + 401 * (i + 1)) % y.len()] + y[t],
    };
    (0..size).map(|i| (0..length).map(|t| value(i, t)).collect()).collect()
}

/// A specification, and values near its usual ones.
fn prepare<D: Parametrised>(model: &Model, columns: &[Vec<f64>]) -> (MultivariateSpec, Vec<f64>) {
    let mut spec = MultivariateSpec::new(&model.spec, &Names::numbered(columns.len())).unwrap();
    spec.has_missing = columns.iter().flatten().any(|x| x.is_nan());
    spec.statistics = D::sample_statistics(&spec, columns);
    let start = D::declare(&spec).start;
    (
        spec,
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

/// Holds the first engine to the second, after checking that a fit would choose the first.
fn check_engines<D: Parametrised>(
    model: Model,
    size: usize,
    has_missing: bool,
    engines: [Engine; 2],
) {
    let columns = columns(size, 70, has_missing);
    let (spec, values) = prepare::<D>(&model, &columns);
    let label = format!("{model:?}");
    assert_eq!(choose(&spec, &D::engines(&spec), Task::Search), engines[0], "{label}");
    let space = D::declare(&spec).space;
    let likelihoods = engines.map(|engine| SampleLikelihood::<D>::by(engine, &spec, &columns));
    let mut problems = likelihoods.each_ref().map(|likelihood| likelihood.problem(&space).unwrap());
    same_derivatives(problems.each_mut(), &values, &label);
}

#[test]
fn the_tape_matches_the_graph() {
    let engines = [Engine::Taped, Engine::Traced];
    for dist in [Dist::Normal, Dist::T] {
        let of = |kind| Model::new(kind).dist(dist);
        check_engines::<egas::Egas>(
            of(Kind::Egas).scaling(Scaling::InverseFisher),
            5,
            false,
            engines,
        );
        check_engines::<egas::Egas>(of(Kind::Egas).target(), 5, false, engines);
        check_engines::<gas_factor::GasFactor>(of(Kind::GasFactor), 7, false, engines);
        check_engines::<vcc::Vcc>(of(Kind::Vcc), 3, true, engines);
        check_engines::<dcc::Dcc<false>>(of(Kind::Dcc).leverage(), 3, true, engines);
        for has_missing in [false, true] {
            check_engines::<rsdc::Regimes>(of(Kind::Rsdc), 6, has_missing, engines);
        }
    }
}

#[test]
fn the_reduced_likelihoods_match_the_graph() {
    let engines = [Engine::Reduced, Engine::Traced];
    for dist in [Dist::Normal, Dist::T] {
        check_engines::<vcc::Vcc>(Model::new(Kind::Vcc).dist(dist), 5, false, engines);
    }
    for has_missing in [false, true] {
        check_engines::<ccc::Targeted>(
            Model::new(Kind::Ccc).dist(Dist::T).target(),
            5,
            has_missing,
            engines,
        );
    }
}

#[test]
fn the_composite_likelihood_of_one_pair_is_the_full_one() {
    let model = Model::new(Kind::Cdcc).dist(Dist::T).composite();
    check_engines::<dcc::Dcc<true>>(model, 2, false, [Engine::Composite, Engine::Traced]);
}

#[test]
fn the_taped_t_copula_matches_the_traced_one() {
    let model = Model::new(Kind::Dcc).dist(Dist::T).copula();
    let engines = [true, false].map(|is_taped| Engine::TCopula { is_taped });
    check_engines::<dcc::Dcc<false>>(model, 3, true, engines);
}

/// Holds an engine's cross derivatives to the taped ones, after checking that a fit would choose that engine.
fn check_cross_derivatives<D: Parametrised>(
    engine: Engine,
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
) {
    let slopes = |z: &Vec<f64>| {
        Matrix::from_fn(z.len(), 2, |t, j| if z[t].is_nan() { 0.0 } else { z[t].powi(j as i32) })
    };
    let slopes: Vec<Matrix> = columns.iter().map(slopes).collect();
    let slopes: Vec<&Matrix> = slopes.iter().collect();
    assert_eq!(choose(spec, &D::engines(spec), Task::CrossDerivatives), engine);
    let [found, expected] = [engine, Engine::Taped]
        .map(|engine| cross_derivatives_by::<D>(engine, spec, columns, values, &slopes).unwrap());
    for (found, expected) in found.through_data.iter().zip(&expected.through_data) {
        same(found, expected, "through the data");
    }
    // A correlation matrix has no derivatives on its diagonal.
    let diagonal: Vec<usize> =
        (0..spec.size).map(|i| linalg_kit::vech_index(spec.size, i, i)).collect();
    let [found, expected] = [found, expected].map(|effects| {
        let is_read = |at: &usize| !(spec.is_targeted() && diagonal.contains(at));
        Matrix::from_fn(effects.of_statistics.rows(), values.len(), |at, k| {
            f64::from(is_read(&at)) * effects.of_statistics[(at, k)]
        })
    });
    same(&found, &expected, "of the targets");
}

fn check_dense<const CORRECTED: bool>(model: Model, size: usize, has_missing: bool) {
    let columns = columns(size, 70, has_missing);
    let (spec, values) = prepare::<dcc::Dcc<CORRECTED>>(&model, &columns);
    check_cross_derivatives::<dcc::Dcc<CORRECTED>>(Engine::Dense, &spec, &columns, &values);
    // Without missing observations the corrected target moves with the parameters, which the graph follows and the tape does not.
    let generic = if has_missing { Engine::Taped } else { Engine::Traced };
    check_engines::<dcc::Dcc<CORRECTED>>(model, size, has_missing, [Engine::Dense, generic]);
}

#[test]
fn the_dense_dcc_matches_the_generic_step() {
    for dist in [Dist::Normal, Dist::T] {
        for (size, has_missing) in [(21, false), (9, true)] {
            check_dense::<false>(Model::new(Kind::Dcc).dist(dist), size, has_missing);
            check_dense::<false>(Model::new(Kind::Dcc).dist(dist).leverage(), size, has_missing);
            check_dense::<true>(Model::new(Kind::Cdcc).dist(dist), size, has_missing);
        }
    }
}

#[test]
fn the_cross_derivatives_of_a_constant_target_match_the_generic_step() {
    for has_missing in [false, true] {
        let columns = columns(6, 80, has_missing);
        let (spec, values) =
            prepare::<ccc::Targeted>(&Model::new(Kind::Ccc).dist(Dist::T).target(), &columns);
        check_cross_derivatives::<ccc::Targeted>(Engine::Reduced, &spec, &columns, &values);
    }
}

fn check_whole<const CORRECTED: bool>(model: Model, values: &[f64]) {
    let columns = columns(150, 110, false);
    let process = MultivariateProcess::<dcc::Dcc<CORRECTED>>::new(
        prepare::<dcc::Dcc<CORRECTED>>(&model.composite(), &columns).0,
        values,
        &[],
    );
    let expected = log_likelihood(&process, &process.spec.data(&columns)).unwrap();
    let found =
        full_log_likelihood::<dcc::Dcc<CORRECTED>>(&process.spec, &columns, values).unwrap();
    // Equal bits would mean that the quick way had declined.
    assert!(found != expected && (found - expected).abs() < 1e-6, "{found} against {expected}");
}

#[test]
fn the_likelihood_of_hundreds_of_series_matches_a_factorisation_on_each_date() {
    check_whole::<false>(Model::new(Kind::Dcc).leverage().dist(Dist::T), &[0.02, 0.9, 0.005, 8.0]);
    check_whole::<false>(Model::new(Kind::Dcc), &[0.1, 0.0]);
    check_whole::<true>(Model::new(Kind::Cdcc), &[0.02, 0.97]);
}
