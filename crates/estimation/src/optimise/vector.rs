//! Vectors that stay off the heap for a model with few parameters.

use linalg_kit::Matrix;
use smallvec::SmallVec;

pub(crate) type Vector = SmallVec<[f64; 8]>;

/// The vector whose entry i is `entry(i)`.
#[inline]
pub(super) fn vector(size: usize, entry: impl Fn(usize) -> f64) -> Vector {
    let mut vector = Vector::from_elem(0.0, size);
    for (i, x) in vector.iter_mut().enumerate() {
        *x = entry(i);
    }
    vector
}

#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
pub(super) fn length(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// total ← total + factor·x.
#[inline]
pub(super) fn add_multiple(total: &mut [f64], factor: f64, x: &[f64]) {
    for (total, x) in total.iter_mut().zip(x) {
        *total += factor * x;
    }
}

pub(super) fn times(matrix: &Matrix, x: &[f64]) -> Vector {
    vector(matrix.rows(), |i| dot(matrix.row(i), x))
}
