//! The one check of exact derivatives, which every model's tests use.

mod engines;
mod multivariate;
mod one;

use estimation::{Matrix, Problem, Space};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}

/// Checks the gradient and the Hessian at `values` against central differences, and the scores
/// against the gradient and their own outer product. Errors are measured in standard errors.
fn check_derivatives(label: &str, problem: &mut Problem, space: &Space, values: &[f64]) {
    let point = space.coordinates(values).unwrap();
    let objective = problem.at(values).unwrap();
    assert!(objective.value(&point).is_finite(), "{label}: the value is not finite");
    let (gradient, hessian, outer, scores) =
        (objective.gradient(), objective.hessian(), objective.outer_product(), objective.scores());
    let scales: Vec<f64> = (0..point.len())
        .map(|i| hessian[(i, i)].abs().max(outer[(i, i)]).sqrt().max(1e-3))
        .collect();
    let close = |what: &str, exact: f64, other: f64, scale: f64| {
        assert!(
            (exact - other).abs() <= 2e-5 * scale.max(exact.abs()),
            "{label}, {what}: {exact} against {other}"
        );
    };
    let products: Matrix = &scores.transpose() * &scores;
    for i in 0..point.len() {
        let step = 2e-6 / scales[i];
        let mut at = |shift: f64| {
            let mut moved = point.clone();
            moved[i] += shift;
            (objective.value(&moved), objective.gradient())
        };
        let (up, down) = (at(step), at(-step));
        close(&format!("gradient {i}"), gradient[i], (up.0 - down.0) / (2.0 * step), scales[i]);
        close(
            &format!("scores {i}"),
            gradient[i],
            scores.transpose().row(i).iter().sum(),
            scales[i],
        );
        for j in 0..point.len() {
            close(
                &format!("Hessian {i},{j}"),
                hessian[(i, j)],
                (up.1[j] - down.1[j]) / (2.0 * step),
                scales[i] * scales[j],
            );
            close(
                &format!("outer product {i},{j}"),
                outer[(i, j)],
                products[(i, j)],
                scales[i] * scales[j],
            );
        }
    }
}
