//! A matrix with its derivatives along a few directions. The value and each derivative are separate matrices, so that a
//! product is a few ordinary matrix products.

use std::array::from_fn;

use autodiff::{Jet, Real};
use estimation::Matrix;

pub(super) struct JetMatrix<const P: usize> {
    value: Matrix,
    slopes: [Matrix; P],
}

impl<const P: usize> JetMatrix<P> {
    pub(super) fn from_fn(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> Jet<P>,
    ) -> Self {
        let mut matrix = Self {
            value: Matrix::zeros(rows, columns),
            slopes: from_fn(|_| Matrix::zeros(rows, columns)),
        };
        for i in 0..rows {
            let values = matrix.value.row_mut(i);
            let slopes = matrix.slopes.each_mut().map(|slopes| slopes.row_mut(i));
            for j in 0..columns {
                let jet = entry(i, j);
                values[j] = jet.value;
                for k in 0..P {
                    slopes[k][j] = jet.slopes[k];
                }
            }
        }
        matrix
    }

    #[inline(always)]
    pub(super) fn at(&self, i: usize, j: usize) -> Jet<P> {
        let at = i * self.value.columns() + j;
        Jet { value: self.value.as_slice()[at], slopes: from_fn(|k| self.slopes[k].as_slice()[at]) }
    }

    pub(super) fn transpose(&self) -> Self {
        Self {
            value: self.value.transpose(),
            slopes: self.slopes.each_ref().map(Matrix::transpose),
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let slopes =
            from_fn(|k| &(&self.slopes[k] * &other.value) + &(&self.value * &other.slopes[k]));
        Self { value: &self.value * &other.value, slopes }
    }

    /// x′A, for this matrix A.
    pub(super) fn weighted_rows(&self, x: &[Jet<P>]) -> Vec<Jet<P>> {
        let add = |total: &mut [f64], weight: f64, row: &[f64]| {
            for (total, entry) in total.iter_mut().zip(row) {
                *total += weight * entry;
            }
        };
        let mut values = vec![0.0; self.value.columns()];
        let mut slopes: [Vec<f64>; P] = from_fn(|_| values.clone());
        for (i, x) in x.iter().enumerate() {
            add(&mut values, x.value, self.value.row(i));
            for k in 0..P {
                add(&mut slopes[k], x.slopes[k], self.value.row(i));
                add(&mut slopes[k], x.value, self.slopes[k].row(i));
            }
        }
        (0..values.len())
            .map(|j| Jet { value: values[j], slopes: from_fn(|k| slopes[k][j]) })
            .collect()
    }
}

/// Ax, for the vech of a symmetric A.
pub(super) fn times<const P: usize>(matrix: &[Jet<P>], x: &[Jet<P>]) -> Vec<Jet<P>> {
    let mut product = vec![Jet::zero(); x.len()];
    let mut rest = matrix;
    for j in 0..x.len() {
        let column;
        (column, rest) = rest.split_at(x.len() - j);
        let mut own = column[0] * x[j];
        for ((total, &entry), &other) in
            product[j + 1..].iter_mut().zip(&column[1..]).zip(&x[j + 1..])
        {
            *total += entry * x[j];
            own += entry * other;
        }
        product[j] += own;
    }
    product
}
