//! Factorisations. Each returns `None` for a matrix that is not square, not finite, or unsuitable.

use faer::linalg::solvers::DenseSolveCore;

use crate::Matrix;

/// A = LL′, with L lower triangular.
#[derive(Clone, Debug)]
pub struct Cholesky(Matrix);

/// A = V diag(values) V′.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigen {
    /// In rising order.
    pub values: Vec<f64>,
    /// One in each column.
    pub vectors: Matrix,
}

impl Matrix {
    fn usable(&self) -> Option<&Self> {
        (self.rows() == self.columns() && self.is_finite()).then_some(self)
    }

    /// The factor of a positive definite matrix, of which only the lower triangle is read.
    ///
    /// ```
    /// let a = linalg_kit::Matrix::from_rows(&[[4.0, 2.0], [2.0, 2.0]]);
    /// assert_eq!(a.cholesky().unwrap().solve(&[6.0, 4.0]), [1.0, 1.0]);
    /// ```
    pub fn cholesky(&self) -> Option<Cholesky> {
        let size = self.usable()?.rows();
        // Below this size, setting faer's kernels up costs more than they save.
        if size > 40 {
            return Some(Cholesky(Self::from_view(self.view().llt(faer::Side::Lower).ok()?.L())));
        }
        let mut factor = Matrix::zeros(size, size);
        for i in 0..size {
            for j in 0..=i {
                let known: f64 =
                    factor.row(i)[..j].iter().zip(factor.row(j)).map(|(a, b)| a * b).sum();
                let rest = self[(i, j)] - known;
                if i == j && (rest <= 0.0 || rest.is_nan()) {
                    return None;
                }
                factor[(i, j)] = if i == j { rest.sqrt() } else { rest / factor[(j, j)] };
            }
        }
        Some(Cholesky(factor))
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
    /// L.
    pub fn factor(&self) -> &Matrix {
        &self.0
    }

    /// L⁻¹b.
    pub fn whiten(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        for i in 0..x.len() {
            let known: f64 = self.0.row(i).iter().zip(&x[..i]).map(|(l, x)| l * x).sum();
            x[i] = (x[i] - known) / self.0[(i, i)];
        }
        x
    }

    /// A⁻¹b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = self.whiten(b);
        for i in (0..x.len()).rev() {
            x[i] /= self.0[(i, i)];
            let solved = x[i];
            x[..i].iter_mut().zip(self.0.row(i)).for_each(|(x, l)| *x -= l * solved);
        }
        x
    }

    /// A⁻¹.
    pub fn inverse(&self) -> Matrix {
        let size = self.0.rows();
        if let Some(inverse) = Some(&self.0).filter(|_| size > 40).and_then(Matrix::inverse) {
            return &inverse.transpose() * &inverse;
        }
        let identity = Matrix::identity(size);
        let columns: Vec<_> = (0..size).map(|j| self.solve(identity.row(j))).collect();
        Matrix::from_fn(size, size, |i, j| columns[i.min(j)][i.max(j)])
    }

    /// ln det A.
    pub fn ln_determinant(&self) -> f64 {
        (0..self.0.rows()).map(|i| 2.0 * self.0[(i, i)].ln()).sum()
    }
}

impl Eigen {
    /// The matrix with the same eigenvectors and `function` of each eigenvalue.
    pub fn map(&self, function: impl Fn(f64) -> f64) -> Matrix {
        let (size, mapped) = (
            self.values.len(),
            self.values.iter().map(|&value| function(value)).collect::<Vec<_>>(),
        );
        &Matrix::from_fn(size, size, |i, j| self.vectors[(i, j)] * mapped[j])
            * &self.vectors.transpose()
    }
}
