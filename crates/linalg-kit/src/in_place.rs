//! A Cholesky factorisation in place, for loops that make one on each date.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::{factor, inverse};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{MatRef, Par};

use crate::Matrix;

/// A = LL′, computed in the storage of A by faer's blocked kernels at every size.
#[derive(Clone, Debug)]
pub struct InPlaceCholesky {
    /// L′ in the upper triangle. faer stores a matrix by columns, and so reads this as L.
    upper: Matrix,
}

impl InPlaceCholesky {
    /// Factorises a matrix, of which only the upper triangle is read. Returns `None` unless the
    /// matrix is positive definite.
    pub fn new(mut matrix: Matrix) -> Option<Self> {
        let scratch =
            factor::cholesky_in_place_scratch::<f64>(matrix.rows(), Par::Seq, Default::default());
        let lower = matrix.view_mut().transpose_mut();
        let mut buffer = MemBuffer::new(scratch);
        factor::cholesky_in_place(
            lower,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut buffer),
            Default::default(),
        )
        .ok()?;
        Some(Self { upper: matrix })
    }

    fn factor(&self) -> MatRef<'_, f64> {
        self.upper.view().transpose()
    }

    /// ln det A.
    pub fn ln_determinant(&self) -> f64 {
        (0..self.upper.rows()).map(|i| 2.0 * self.upper[(i, i)].ln()).sum()
    }

    /// x ← L⁻¹x.
    pub fn whiten(&self, x: &mut [f64]) {
        for j in 0..x.len() {
            let solved = x[j] / self.upper[(j, j)];
            x[j] = solved;
            for (x, l) in x[j + 1..].iter_mut().zip(&self.upper.row(j)[j + 1..]) {
                *x -= l * solved;
            }
        }
    }

    /// x ← L⁻¹x for each row x of a matrix.
    pub fn whiten_rows(&self, rows: &mut Matrix) {
        solve_lower_triangular_in_place(self.factor(), rows.view_mut().transpose_mut(), Par::Seq);
    }

    /// A⁻¹.
    pub fn inverse(&self) -> Matrix {
        let size = self.upper.rows();
        let mut found = Matrix::zeros(size, size);
        let mut buffer = MemBuffer::new(inverse::inverse_scratch::<f64>(size, Par::Seq));
        inverse::inverse(
            found.view_mut().transpose_mut(),
            self.factor(),
            Par::Seq,
            MemStack::new(&mut buffer),
        );
        for i in 0..size {
            for j in 0..i {
                found[(i, j)] = found[(j, i)];
            }
        }
        found
    }
}
