//! Models against their equations, written out again with whole matrices and no shared step.

mod bekk_hessian;
mod copula;
mod equations;
mod forecasts;
mod likelihoods;
mod two_step;

use std::collections::BTreeMap;

use models::{Fit, Matrix};

use crate::{close, ecb};

/// Parameters by name.
type Values = BTreeMap<String, f64>;

fn values_of(fit: &Fit) -> Values {
    let parameters = fit.estimates().parameters().iter();
    parameters.map(|parameter| (parameter.name().to_owned(), parameter.value())).collect()
}

fn moved(values: &Values, name: &str, change: f64) -> Values {
    let mut moved = values.clone();
    moved.insert(name.to_owned(), values[name] + change);
    moved
}

/// The first returns of three exchange rates, one series after another.
fn rates(length: usize) -> Vec<Vec<f64>> {
    ["USD", "JPY", "GBP"].map(|currency| ecb(currency)[..length].to_vec()).into()
}

/// Compares two covariance matrices on the scale of correlations.
#[track_caller]
fn same_covariance(found: &Matrix, expected: &Matrix, tolerance: f64) {
    assert_eq!(found.rows(), expected.rows());
    close(covariance_distance(found, expected), 0.0, tolerance);
}

fn covariance_distance(found: &Matrix, expected: &Matrix) -> f64 {
    assert!(found.is_finite() && expected.is_finite());
    let mut largest = 0.0_f64;
    for i in 0..expected.rows() {
        for j in 0..=i {
            let scale = (expected[(i, i)] * expected[(j, j)]).sqrt();
            largest = largest.max((found[(i, j)] - expected[(i, j)]).abs() / scale);
        }
    }
    largest
}
