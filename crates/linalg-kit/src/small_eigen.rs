//! The eigenvectors of a small symmetric matrix, without the set-up that faer's kernels need.
//!
//! Reflections make the matrix tridiagonal, and shifted QR steps then make it diagonal (Golub and
//! Van Loan, *Matrix Computations*, §8.3).

use crate::matrix::{Matrix, dot};

/// Up to this size, this method is faster than faer's.
pub(crate) const LARGEST: usize = 12;
/// An eigenvalue takes two or three steps. Many more mean that the entries are out of range.
const MOST_STEPS_EACH: usize = 30;

type Line = [f64; LARGEST];

/// A = Q′TQ, with T tridiagonal.
struct Tridiagonal {
    size: usize,
    diagonal: Line,
    /// Entry i is T's entry (i, i + 1).
    off_diagonal: Line,
    /// The rows of Q.
    axes: [Line; LARGEST],
}

impl Tridiagonal {
    /// Reduces a matrix, divided by `scale`, by Householder reflections. Only the lower triangle is
    /// read.
    fn new(matrix: &Matrix, scale: f64) -> Self {
        let size = matrix.rows();
        let mut a = [[0.0; LARGEST]; LARGEST];
        let mut axes = a;
        for i in 0..size {
            axes[i][i] = 1.0;
            for j in 0..=i {
                a[i][j] = matrix[(i, j)] / scale;
                a[j][i] = a[i][j];
            }
        }
        let mut off_diagonal = [0.0; LARGEST];
        for k in 1..size {
            // The reflection I − βvv′ clears row k − 1 beyond column k.
            let mut v = a[k - 1];
            off_diagonal[k - 1] = v[k];
            let excess = dot(&v[k + 1..size], &v[k + 1..size]);
            if excess < f64::EPSILON.powi(4) {
                continue;
            }
            off_diagonal[k - 1] = -(v[k] * v[k] + excess).sqrt().copysign(v[k]);
            v[k] -= off_diagonal[k - 1];
            let beta = 2.0 / (v[k] * v[k] + excess);
            let mut w = [0.0; LARGEST];
            let mut along = [0.0; LARGEST];
            for i in k..size {
                w[i] = beta * dot(&a[i][k..size], &v[k..size]);
                for j in 0..size {
                    along[j] += beta * v[i] * axes[i][j];
                }
            }
            let overlap = 0.5 * beta * dot(&w[k..size], &v[k..size]);
            for i in k..size {
                w[i] -= overlap * v[i];
            }
            for i in k..size {
                for j in k..size {
                    a[i][j] -= v[i] * w[j] + w[i] * v[j];
                }
                for j in 0..size {
                    axes[i][j] -= v[i] * along[j];
                }
            }
        }
        Self { size, diagonal: std::array::from_fn(|i| a[i][i]), off_diagonal, axes }
    }

    /// Whether T's entry (i, i + 1) is zero up to rounding. The matrix has been scaled to entries
    /// of at most 1.
    fn is_split(&self, i: usize) -> bool {
        self.off_diagonal[i].abs() <= 0.5 * f64::EPSILON
    }

    /// One implicit step with Wilkinson's shift, on the rows from `first` to `last`.
    fn step(&mut self, first: usize, last: usize) {
        let Self { size, diagonal: d, off_diagonal: e, axes } = self;
        let half = 0.5 * (d[last - 1] - d[last]);
        let square = e[last - 1] * e[last - 1];
        let shift = d[last] - square / (half + (half * half + square).sqrt().copysign(half));
        let mut x = d[first] - shift;
        let mut bulge = e[first];
        for k in first..last {
            let length = (x * x + bulge * bulge).sqrt();
            let (cos, sin) = if length > 0.0 { (x / length, bulge / length) } else { (1.0, 0.0) };
            if k > first {
                e[k - 1] = length;
            }
            let turn = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
            d[k] += sin * turn;
            d[k + 1] -= sin * turn;
            e[k] = cos * turn - e[k];
            x = e[k];
            if k + 1 < last {
                bulge = sin * e[k + 1];
                e[k + 1] *= cos;
            }
            let (above, below) = axes.split_at_mut(k + 1);
            for (p, q) in above[k][..*size].iter_mut().zip(&mut below[0]) {
                (*p, *q) = (cos * *p + sin * *q, cos * *q - sin * *p);
            }
        }
    }

    fn diagonalise(&mut self) -> Option<()> {
        for last in (1..self.size).rev() {
            let mut steps = 0..MOST_STEPS_EACH;
            while !self.is_split(last - 1) {
                steps.next()?;
                let first = (1..last).rev().find(|&i| self.is_split(i - 1)).unwrap_or(0);
                self.step(first, last);
            }
        }
        Some(())
    }
}

/// The eigenvalues in rising order, and an eigenvector in each column, of a finite matrix.
pub(crate) fn decompose(matrix: &Matrix) -> Option<(Vec<f64>, Matrix)> {
    let size = matrix.rows();
    let lower = (0..size).flat_map(|i| &matrix.row(i)[..=i]);
    let scale = lower.fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
    let mut reduced = Tridiagonal::new(matrix, scale);
    reduced.diagonalise()?;
    let Tridiagonal { diagonal, axes, .. } = &reduced;
    let mut order: [usize; LARGEST] = std::array::from_fn(|i| i);
    order[..size].sort_unstable_by(|&i, &j| diagonal[i].total_cmp(&diagonal[j]));
    let values = order[..size].iter().map(|&k| scale * diagonal[k]).collect();
    Some((values, Matrix::from_fn(size, size, |i, k| axes[order[k]][i])))
}
