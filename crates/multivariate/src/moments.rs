//! The second moments of some columns, in which NaN is a missing value.

use estimation::Matrix;
use estimation::internal::gram;
use filters::multivariate::rescaled;
use linalg_kit::{Definite, lower_triangle, unvech, vech_index};
use model_core::entries::below_diagonal;

/// A pair with fewer dates in common has the mean correlation of the other pairs.
pub(crate) const FEWEST_SHARED: f64 = 20.0;
/// A matrix of pairwise correlations is adjusted to be positive definite if an eigenvalue is below this.
const LEAST_EIGENVALUE: f64 = 1e-4;

/// The symmetric matrix whose vech is at the start of this slice.
pub(crate) fn symmetric(vech: &[f64], size: usize) -> Matrix {
    unvech(&vech[..size * (size + 1) / 2], size).unwrap_or_default()
}

pub(crate) fn has_missing(columns: &[Vec<f64>]) -> bool {
    columns.iter().flatten().any(|x| x.is_nan())
}

/// A row for each column, with a function of each value and zero for each missing one.
pub(crate) fn observed(columns: &[Vec<f64>], of: impl Fn(f64) -> f64) -> Matrix {
    Matrix::from_fn(columns.len(), columns[0].len(), |i, t| {
        if columns[i][t].is_nan() { 0.0 } else { of(columns[i][t]) }
    })
}

/// The vech of the mean outer product. With missing observations, each entry comes from the dates that its pair of
/// series shares, and the matrix is made positive definite.
pub(crate) fn second_moments(columns: &[Vec<f64>]) -> Vec<f64> {
    let size = columns.len();
    if !has_missing(columns) {
        let products = gram(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>());
        return lower_triangle(size).map(|at| products[at] / columns[0].len() as f64).collect();
    }
    let deviation = |column: &Vec<f64>| {
        let squares: Vec<f64> = column.iter().filter(|x| !x.is_nan()).map(|x| x * x).collect();
        (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt()
    };
    let deviations: Vec<f64> = columns.iter().map(deviation).collect();
    let correlations = definite(pairwise_correlations(columns), size);
    lower_triangle(size)
        .zip(correlations)
        .map(|((i, j), rho)| rho * deviations[i] * deviations[j])
        .collect()
}

/// The second moments of min(x, 0).
pub(crate) fn moments_of_negative_parts(columns: &[Vec<f64>]) -> Vec<f64> {
    second_moments(&negative_parts(columns))
}

/// min(x, 0) of each value. A missing value stays missing.
pub(crate) fn negative_parts(columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
    columns
        .iter()
        .map(|column| column.iter().map(|&x| if x > 0.0 { 0.0 } else { x }).collect())
        .collect()
}

/// Each pair's uncentred correlation over the dates that both have, as a vech.
pub(crate) fn pairwise_correlations(columns: &[Vec<f64>]) -> Vec<f64> {
    let size = columns.len();
    let values = observed(columns, |x| x);
    let present = observed(columns, |_| 1.0);
    let products = values.times_transpose(&values);
    let shared = present.times_transpose(&present);
    let squares = observed(columns, |x| x * x).times_transpose(&present);
    let correlation = |(i, j): (usize, usize)| {
        let rho = products[(i, j)] / (squares[(i, j)] * squares[(j, i)]).sqrt();
        (shared[(i, j)] >= FEWEST_SHARED && rho.is_finite()).then_some(rho)
    };
    let known: Vec<f64> = below_diagonal(size).filter_map(correlation).collect();
    let usual = known.iter().sum::<f64>() / known.len().max(1) as f64;
    lower_triangle(size)
        .map(|(i, j)| if i == j { 1.0 } else { correlation((i, j)).unwrap_or(usual) })
        .collect()
}

/// Makes a matrix of pairwise correlations positive definite. The most negative eigenvalue shows how noisy the entries
/// are, so every eigenvalue is raised to at least twice its size.
fn definite(correlations: Vec<f64>, size: usize) -> Vec<f64> {
    let matrix = symmetric(&correlations, size);
    if Definite::new(&matrix - &(&Matrix::identity(size) * LEAST_EIGENVALUE)).is_some() {
        return correlations;
    }
    let Some(eigen) = matrix.symmetric_eigen() else { return correlations };
    let floor = (-2.0 * eigen.values[0]).max(10.0 * LEAST_EIGENVALUE);
    let raised = eigen.map(|value| value.max(floor));
    let mut mended = correlations;
    for (i, j) in lower_triangle(size) {
        mended[vech_index(size, i, j)] = raised[(i, j)];
    }
    rescaled(&mended, size)
}
