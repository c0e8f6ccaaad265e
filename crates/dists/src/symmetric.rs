//! Small symmetric matrices in any number type. Each is stored as its `vech`: the lower triangle,
//! column by column.

use autodiff::{Real, dot, sum};
use linalg_kit::{lower_triangle, vech_index};

use smallvec::SmallVec;

/// A vector with a value for each series. Up to six values need no allocation.
pub type Small<R> = SmallVec<[R; 6]>;

/// vech xx′.
pub fn outer<R: Real>(x: &[R]) -> Vec<R> {
    let mut products = Vec::with_capacity(x.len() * (x.len() + 1) / 2);
    for (j, &column) in x.iter().enumerate() {
        products.extend(x[j..].iter().map(|&row| row * column));
    }
    products
}

/// The correlation matrix of a covariance matrix.
pub fn rescaled<R: Real>(covariance: &[R], size: usize) -> Vec<R> {
    let inverse: Small<R> =
        (0..size).map(|i| covariance[vech_index(size, i, i)].sqrt().recip()).collect();
    lower_triangle(size)
        .zip(covariance)
        .map(|((i, j), &x)| if i == j { R::one() } else { x * inverse[i] * inverse[j] })
        .collect()
}

/// The correlation matrix with these entries below the diagonal, column by column.
pub fn with_unit_diagonal<R: Real>(below: &[R], size: usize) -> Vec<R> {
    lower_triangle(size)
        .enumerate()
        .map(|(k, (i, j))| if i == j { R::one() } else { below[k - j - 1] })
        .collect()
}

/// D R D, where R is `matrix` and D is the diagonal matrix with these entries.
pub fn scaled<R: Real>(matrix: &[R], diagonal: &[R]) -> Vec<R> {
    outer(diagonal).into_iter().zip(matrix).map(|(scale, &x)| scale * x).collect()
}

/// M S M′, where S is `matrix` and `row(i)` is row i of M.
pub fn congruence<'a, R: Real + 'a>(
    matrix: &[R],
    size: usize,
    row: impl Fn(usize) -> &'a [R],
) -> Vec<R> {
    let times = |i: usize, k: usize| {
        sum(row(i).iter().enumerate().map(|(l, &m)| m * matrix[vech_index(size, l, k)]))
    };
    let half: Vec<R> = (0..size * size).map(|at| times(at / size, at % size)).collect();
    lower_triangle(size).map(|(i, j)| dot(row(j), &half[i * size..])).collect()
}

/// A = L D L′ with a unit lower triangular L. Unless A is positive definite, its log determinant is
/// NaN.
#[derive(Clone, Debug)]
pub struct Ldl<R> {
    /// The entries of L below the diagonal, row by row.
    lower: Small<R>,
    /// The diagonal of D.
    pivots: Small<R>,
    inverse_pivots: Small<R>,
}

impl<R: Real> Ldl<R> {
    /// Factorises a matrix that is given as its `vech`.
    pub fn new(matrix: &[R], size: usize) -> Self {
        let mut ldl =
            Self { lower: Small::new(), pivots: Small::new(), inverse_pivots: Small::new() };
        for i in 0..size {
            let mut weighted: Small<R> = (0..i).map(|j| matrix[vech_index(size, i, j)]).collect();
            ldl.forward(&mut weighted);
            ldl.lower
                .extend(weighted.iter().zip(&ldl.inverse_pivots).map(|(&x, &inverse)| x * inverse));
            ldl.pivots.push(minus_dot(matrix[vech_index(size, i, i)], ldl.row(i), &weighted));
            ldl.inverse_pivots.push(ldl.pivots[i].recip());
        }
        ldl
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[R] {
        &self.lower[(i * i - i) / 2..][..i]
    }

    /// x ← L⁻¹x.
    #[inline(always)]
    fn forward(&self, x: &mut [R]) {
        for i in 1..x.len() {
            x[i] = minus_dot(x[i], self.row(i), x);
        }
    }

    /// ln det A.
    pub fn ln_determinant(&self) -> R {
        sum(self.pivots.iter().map(|pivot| pivot.ln()))
    }

    /// x′A⁻¹x.
    #[inline(always)]
    pub fn quadratic(&self, x: &[R]) -> R {
        let mut x: Small<R> = x.into();
        self.forward(&mut x);
        sum(x.iter().zip(&self.inverse_pivots).map(|(x, &inverse)| x.square() * inverse))
    }

    /// The rows of the W with W A W′ = I.
    pub fn whitener(&self) -> Vec<Vec<R>> {
        let size = self.pivots.len();
        let column = |j: usize| {
            let mut x: Vec<R> = (0..size).map(|i| f64::from(i == j).into()).collect();
            self.forward(&mut x);
            x
        };
        let columns: Vec<_> = (0..size).map(column).collect();
        (0..size)
            .map(|i| {
                columns.iter().map(|column| column[i] * self.inverse_pivots[i].sqrt()).collect()
            })
            .collect()
    }

    /// A⁻¹, with all N² entries.
    pub fn inverse(&self) -> Vec<R> {
        let rows = self.whitener();
        let size = self.pivots.len();
        (0..size * size)
            .map(|at| sum(rows.iter().map(|row| row[at / size] * row[at % size])))
            .collect()
    }
}

/// x − a·b.
#[inline(always)]
fn minus_dot<R: Real>(x: R, a: &[R], b: &[R]) -> R {
    a.iter().zip(b).fold(x, |rest, (&a, &b)| rest - a * b)
}
