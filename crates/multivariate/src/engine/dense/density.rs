//! The density of many series, by a blocked factorisation. It is many times faster than the generic one.

use autodiff::dot;
use dists::Elliptical;
use estimation::Matrix;
use filters::Row;
use filters::several::{Expectation, PARTIAL};
use linalg_kit::{Definite, lower_triangle, vech_index};

/// The series that have a value, and those that have none.
pub(crate) fn observed_and_missing(row: Row<f64>, size: usize) -> (Vec<usize>, Vec<usize>) {
    (0..size).partition(|&i| row.kind != PARTIAL || row.values[size + i] == 0.0)
}

/// The factor of the covariance of the series that are seen, their whitened values, and their log density.
fn factorise(
    law: &Elliptical,
    matrix: &[f64],
    values: &[f64],
    seen: &[usize],
) -> Option<(Definite, Vec<f64>, f64)> {
    let mut upper = Matrix::zeros(seen.len(), seen.len());
    for (k, &j) in seen.iter().enumerate() {
        let column = &matrix[vech_index(law.series(), j, j) - j..];
        for (entry, &i) in upper.row_mut(k)[k..].iter_mut().zip(&seen[k..]) {
            *entry = column[i];
        }
    }
    let root = Definite::new(upper)?;
    let mut white: Vec<f64> = seen.iter().map(|&i| values[i]).collect();
    root.whiten(&mut white);
    let law = if seen.len() == law.series() { *law } else { law.among(seen.len() as f64) };
    let log_density = law.log_density(root.ln_determinant(), dot(&white, &white));
    Some((root, white, log_density))
}

/// That of the series that are seen, given the vech of the covariance of all.
pub(crate) fn log_density(law: &Elliptical, matrix: &[f64], values: &[f64], seen: &[usize]) -> f64 {
    factorise(law, matrix, values, seen).map_or(f64::NAN, |found| found.2)
}

/// The same as [`Expectation::new`].
pub(crate) fn expectation(
    law: &Elliptical,
    matrix: &[f64],
    values: &[f64],
    (seen, unseen): &(Vec<usize>, Vec<usize>),
) -> Expectation<f64> {
    let size = law.series();
    let (mut means, mut covariance) = (values[..size].to_vec(), vec![0.0; size * (size + 1) / 2]);
    let Some((root, white, log_density)) = factorise(law, matrix, values, seen) else {
        return Expectation { means: vec![f64::NAN; size], covariance, log_density: f64::NAN };
    };
    let mut links = Matrix::from_fn(unseen.len(), seen.len(), |m, o| {
        matrix[vech_index(size, unseen[m], seen[o])]
    });
    root.whiten_rows(&mut links);
    for (&i, mean) in unseen.iter().zip(links.times(&white)) {
        means[i] = mean;
    }
    let (explained, inflation) = (
        links.times_transpose(&links),
        law.among(seen.len() as f64).inflation(dot(&white, &white)),
    );
    for (m, n) in lower_triangle(unseen.len()) {
        let at = vech_index(size, unseen[m], unseen[n]);
        covariance[at] = inflation * (matrix[at] - explained[(m, n)]);
    }
    Expectation { means, covariance, log_density }
}
