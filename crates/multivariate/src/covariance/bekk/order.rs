//! The same BEKK with its series in another order.

use linalg_kit::{lower_triangle, vech_index};
use model_core::spec::MatrixForm;

use super::model::{blocks, form, intercepts};
use crate::prelude::*;

/// The lower triangular C with the same CC′ as this square matrix. Rotations of the columns find it even where
/// CC′ is singular.
fn triangular(mut root: Matrix) -> Matrix {
    let size = root.rows();
    for i in 0..size {
        for j in i + 1..size {
            let (sine, cosine) = root[(i, j)].atan2(root[(i, i)]).sin_cos();
            for row in i..size {
                let left = root[(row, i)];
                let right = root[(row, j)];
                root[(row, i)] = cosine * left + sine * right;
                root[(row, j)] = cosine * right - sine * left;
            }
        }
    }
    root[(size - 1, size - 1)] = root[(size - 1, size - 1)].abs();
    root
}

pub(super) fn reorder(spec: &MultivariateSpec, parameters: &mut Reordering) {
    let size = spec.size;
    let places = parameters.places.clone();
    if intercepts(spec) > 0 {
        let given = parameters.given.many(intercepts(spec));
        let entry = |i: usize, j: usize| {
            if j <= places[i] { given[vech_index(size, places[i], j)] } else { 0.0 }
        };
        let root = triangular(Matrix::from_fn(size, size, entry));
        parameters.rewritten.extend(lower_triangle(size).map(|at| root[at]));
    }
    for _ in blocks(spec) {
        let first = parameters.rewritten.len();
        match form(spec) {
            MatrixForm::Full => parameters.square(&places),
            MatrixForm::Diagonal => parameters.by_series(1),
            MatrixForm::Scalar => parameters.shared(1),
        }
        // A matrix and its negative give the same model, and the one with a positive first entry is reported.
        if parameters.rewritten[first] < 0.0 {
            for entry in &mut parameters.rewritten[first..] {
                *entry = -*entry;
            }
        }
    }
}
