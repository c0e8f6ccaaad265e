//! The density of many series, by a blocked Cholesky factorisation. It is many times faster than the generic density of the
//! filters.

use autodiff::{Row, dot};
use dists::Elliptical;
use estimation::Matrix;
use filters::multivariate::Expectation;
use filters::rows::PARTIAL;
use linalg_kit::{Definite, lower_triangle, vech_index};

/// The positions of the series that are observed in a row, and of those that are missing.
pub(crate) fn observed_and_missing(row: Row<f64>, size: usize) -> (Vec<usize>, Vec<usize>) {
    (0..size).partition(|&i| row.kind != PARTIAL || row.values[size + i] == 0.0)
}

/// For the observed series: the Cholesky factor of their covariance, their whitened values, and their log density.
fn factorise(
    distribution: &Elliptical,
    matrix: &[f64],
    values: &[f64],
    observed: &[usize],
) -> Option<(Definite, Vec<f64>, f64)> {
    let mut upper = Matrix::zeros(observed.len(), observed.len());
    for (k, &j) in observed.iter().enumerate() {
        let column = &matrix[vech_index(distribution.series(), j, j) - j..];
        for (entry, &i) in upper.row_mut(k)[k..].iter_mut().zip(&observed[k..]) {
            *entry = column[i];
        }
    }
    let root = Definite::new(upper)?;
    let mut white: Vec<f64> = observed.iter().map(|&i| values[i]).collect();
    root.whiten(&mut white);
    let distribution = if observed.len() == distribution.series() {
        *distribution
    } else {
        distribution.among(observed.len() as f64)
    };
    let log_density = distribution.log_density(root.ln_determinant(), dot(&white, &white));
    Some((root, white, log_density))
}

/// The log density of the observed series, given the vech of the covariance of all. It is NaN unless their covariance
/// is positive definite.
pub(crate) fn log_density(
    distribution: &Elliptical,
    matrix: &[f64],
    values: &[f64],
    observed: &[usize],
) -> f64 {
    factorise(distribution, matrix, values, observed)
        .map_or(f64::NAN, |(_, _, log_density)| log_density)
}

/// The conditional moments of the missing series given the observed ones, as [`Expectation::new`] finds them.
pub(crate) fn expectation(
    distribution: &Elliptical,
    matrix: &[f64],
    values: &[f64],
    (observed, missing): &(Vec<usize>, Vec<usize>),
) -> Expectation<f64> {
    let size = distribution.series();
    let mut means = values[..size].to_vec();
    let mut covariance = vec![0.0; size * (size + 1) / 2];
    let Some((root, white, log_density)) = factorise(distribution, matrix, values, observed) else {
        return Expectation { means: vec![f64::NAN; size], covariance, log_density: f64::NAN };
    };
    let mut cross = Matrix::from_fn(missing.len(), observed.len(), |m, o| {
        matrix[vech_index(size, missing[m], observed[o])]
    });
    root.whiten_rows(&mut cross);
    for (&i, mean) in missing.iter().zip(cross.times(&white)) {
        means[i] = mean;
    }
    let explained = cross.times_transpose(&cross);
    let inflation = distribution.among(observed.len() as f64).inflation(dot(&white, &white));
    for (m, n) in lower_triangle(missing.len()) {
        let at = vech_index(size, missing[m], missing[n]);
        covariance[at] = inflation * (matrix[at] - explained[(m, n)]);
    }
    Expectation { means, covariance, log_density }
}
