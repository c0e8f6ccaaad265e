//! Factorisations. Each returns `None` for a matrix that is not square, not finite, or unsuitable.

use faer::linalg::solvers::DenseSolveCore;

use crate::matrix::{Matrix, dot};
use crate::small_eigen;

/// Up to this size, setting faer's kernels up costs more than they save.
const LARGEST_PLAIN_FACTOR: usize = 40;

/// A = LL′, with L lower triangular.
#[derive(Clone, Debug)]
pub struct Cholesky {
    factor: Matrix,
}

/// A = V diag(values) V′.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigen {
    /// The eigenvalues, in increasing order.
    pub values: Vec<f64>,
    /// The eigenvectors, one in each column.
    pub vectors: Matrix,
}

impl Matrix {
    /// The matrix, if it is square and finite.
    fn usable(&self) -> Option<&Self> {
        (self.rows() == self.columns() && self.is_finite()).then_some(self)
    }

    /// The Cholesky factorisation of a positive definite matrix. Only the lower triangle is read.
    ///
    /// ```
    /// let a = linalg_kit::Matrix::from_rows(&[[4.0, 2.0], [2.0, 2.0]]);
    /// assert_eq!(a.cholesky().unwrap().solve(&[6.0, 4.0]), [1.0, 1.0]);
    /// ```
    pub fn cholesky(&self) -> Option<Cholesky> {
        let size = self.usable()?.rows();
        if size > LARGEST_PLAIN_FACTOR {
            let factor = Self::from_view(self.view().llt(faer::Side::Lower).ok()?.L());
            return Some(Cholesky { factor });
        }
        // Column by column, since the entries of a column do not wait for each other.
        let mut factor = self.clone();
        for j in 0..size {
            let pivot = factor[(j, j)] - dot(&factor.row(j)[..j], factor.row(j));
            if pivot <= 0.0 || pivot.is_nan() {
                return None;
            }
            let root = pivot.sqrt();
            factor[(j, j)] = root;
            for i in j + 1..size {
                factor[(i, j)] = (factor[(i, j)] - dot(&factor.row(i)[..j], factor.row(j))) / root;
                factor[(j, i)] = 0.0;
            }
        }
        Some(Cholesky { factor })
    }

    /// The eigenvalues and eigenvectors of a symmetric matrix.
    pub fn symmetric_eigen(&self) -> Option<Eigen> {
        if self.usable()?.rows() == 0 {
            return Some(Eigen { values: Vec::new(), vectors: Matrix::default() });
        }
        let eigen = self.view().self_adjoint_eigen(faer::Side::Lower).ok()?;
        Some(Eigen {
            values: eigen.S().column_vector().iter().copied().collect(),
            vectors: Self::from_view(eigen.U()),
        })
    }

    /// Like [`symmetric_eigen`](Self::symmetric_eigen), but faster for a small matrix. The
    /// eigenvectors may have other signs.
    #[doc(hidden)]
    pub fn small_symmetric_eigen(&self) -> Option<Eigen> {
        if self.usable()?.rows() > small_eigen::LARGEST {
            return self.symmetric_eigen();
        }
        let (values, vectors) = small_eigen::decompose(self)?;
        Some(Eigen { values, vectors })
    }

    /// The inverse, by LU with partial pivoting.
    pub fn inverse(&self) -> Option<Matrix> {
        Some(Self::from_view(self.usable()?.view().partial_piv_lu().inverse().as_ref()))
            .filter(Matrix::is_finite)
    }

    /// The real and the imaginary part of each eigenvalue.
    #[doc(hidden)]
    pub fn eigenvalues(&self) -> Option<Vec<(f64, f64)>> {
        Some(self.usable()?.view().eigenvalues().ok()?.iter().map(|z| (z.re, z.im)).collect())
    }

    /// The largest modulus of an eigenvalue.
    pub fn spectral_radius(&self) -> Option<f64> {
        let size = self.usable()?.rows();
        if (0..size).all(|i| self.row(i)[..i].iter().all(|&x| x == 0.0)) {
            return Some((0..size).map(|i| self[(i, i)].abs()).fold(0.0, f64::max));
        }
        Some(self.eigenvalues()?.iter().map(|(re, im)| re.hypot(*im)).fold(0.0, f64::max))
    }
}

impl Cholesky {
    /// The lower triangular factor L.
    pub fn factor(&self) -> &Matrix {
        &self.factor
    }

    /// L⁻¹b.
    pub fn whiten(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        self.whiten_in_place(&mut x);
        x
    }

    /// x ← L⁻¹x.
    #[doc(hidden)]
    pub fn whiten_in_place(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            x[i] = (x[i] - dot(self.factor.row(i), &x[..i])) / self.factor[(i, i)];
        }
    }

    /// A⁻¹b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        self.solve_in_place(&mut x);
        x
    }

    /// x ← A⁻¹x.
    #[doc(hidden)]
    pub fn solve_in_place(&self, x: &mut [f64]) {
        self.whiten_in_place(x);
        for i in (0..x.len()).rev() {
            x[i] /= self.factor[(i, i)];
            let solved = x[i];
            for (x, l) in x[..i].iter_mut().zip(self.factor.row(i)) {
                *x -= l * solved;
            }
        }
    }

    /// A⁻¹.
    pub fn inverse(&self) -> Matrix {
        let size = self.factor.rows();
        if size > LARGEST_PLAIN_FACTOR
            && let Some(inverse) = self.factor.inverse()
        {
            return &inverse.transpose() * &inverse;
        }
        let mut inverse = Matrix::identity(size);
        for i in 0..size {
            self.solve_in_place(inverse.row_mut(i));
            // Rounding must not make it asymmetric.
            for j in 0..i {
                inverse[(i, j)] = inverse[(j, i)];
            }
        }
        inverse
    }

    /// ln det A.
    pub fn ln_determinant(&self) -> f64 {
        (0..self.factor.rows()).map(|i| 2.0 * self.factor[(i, i)].ln()).sum()
    }
}

impl Eigen {
    /// The matrix with the same eigenvectors and `function` of each eigenvalue.
    pub fn map(&self, function: impl Fn(f64) -> f64) -> Matrix {
        let size = self.values.len();
        let mapped: Vec<f64> = self.values.iter().map(|&value| function(value)).collect();
        &Matrix::from_fn(size, size, |i, j| self.vectors[(i, j)] * mapped[j])
            * &self.vectors.transpose()
    }
}
