//! A dense matrix and its arithmetic.

use std::ops::{Add, Index, IndexMut, Mul, Sub};

use crate::ShapeError;

/// Up to this many multiplications, setting faer's kernels up costs more than they save.
#[cfg(feature = "faer")]
const LARGEST_PLAIN_PRODUCT: usize = 4096;

/// Σ aᵢbᵢ, over the shorter of the two.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A dense matrix, stored row by row.
///
/// As with slices, an index out of range is a bug in the caller and panics. So does arithmetic on
/// shapes that do not conform.
///
/// ```
/// use linalg_kit::Matrix;
/// let a = Matrix::from_rows(&[[1.0, 2.0], [0.0, 1.0]]);
/// assert_eq!((&a * &a)[(0, 1)], 4.0);
/// assert_eq!(a.times(&[1.0, 1.0]), [3.0, 1.0]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Matrix {
    /// All zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    /// The identity.
    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| f64::from(i == j))
    }

    /// The matrix whose entry (i, j) is `entry(i, j)`.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        for i in 0..rows {
            values.extend((0..columns).map(|j| entry(i, j)));
        }
        Self { rows, columns, values }
    }

    /// From literal rows.
    pub fn from_rows<const N: usize>(rows: &[[f64; N]]) -> Self {
        Self { rows: rows.len(), columns: N, values: rows.concat() }
    }

    /// From values listed row by row.
    pub fn from_row_major(
        rows: usize,
        columns: usize,
        values: Vec<f64>,
    ) -> Result<Self, ShapeError> {
        ShapeError::check("values", rows * columns, values.len())?;
        Ok(Self { rows, columns, values })
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[i * self.columns..][..self.columns]
    }

    /// One row, to change.
    #[doc(hidden)]
    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.values[i * self.columns..][..self.columns]
    }

    /// All values, row by row.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// Whether no entry is infinite or NaN.
    pub fn is_finite(&self) -> bool {
        self.values.iter().all(|x| x.is_finite())
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    /// A matrix with `rows` rows, in which row `places[i]` is row i of this one and the other rows
    /// are zero.
    #[doc(hidden)]
    pub fn spread_over(&self, places: &[usize], rows: usize) -> Self {
        let mut taller = Self::zeros(rows, self.columns);
        for (i, &place) in places.iter().enumerate().take(self.rows) {
            taller.row_mut(place).copy_from_slice(self.row(i));
        }
        taller
    }

    /// The product with a vector.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        assert_eq!(self.columns, x.len(), "shapes do not conform");
        (0..self.rows).map(|i| dot(self.row(i), x)).collect()
    }

    /// x′Ax.
    pub fn quadratic(&self, x: &[f64]) -> f64 {
        assert_eq!(self.columns, x.len(), "shapes do not conform");
        (0..self.rows).zip(x).map(|(i, own)| dot(self.row(i), x) * own).sum()
    }

    /// A·filling·A′, where A is this matrix.
    pub fn sandwich(&self, filling: &Self) -> Self {
        &(self * filling) * &self.transpose()
    }

    #[cfg(feature = "faer")]
    pub(crate) fn view(&self) -> faer::MatRef<'_, f64> {
        faer::MatRef::from_row_major_slice(&self.values, self.rows, self.columns)
    }

    #[cfg(feature = "faer")]
    pub(crate) fn view_mut(&mut self) -> faer::MatMut<'_, f64> {
        faer::MatMut::from_row_major_slice_mut(&mut self.values, self.rows, self.columns)
    }

    #[cfg(feature = "faer")]
    fn set_product(&mut self, left: faer::MatRef<'_, f64>, right: faer::MatRef<'_, f64>) {
        // faer works on columns, which are the rows of the transpose. So it is given (AB)′ = B′A′.
        let product = self.view_mut().transpose_mut();
        faer::linalg::matmul::matmul(
            product,
            faer::Accum::Replace,
            right.transpose(),
            left.transpose(),
            1.0,
            faer::Par::Seq,
        );
    }

    /// The upper triangle of A·A′.
    #[cfg(feature = "faer")]
    #[doc(hidden)]
    pub fn upper_gram(&self) -> Self {
        use faer::linalg::matmul::triangular::{
            BlockStructure::{Rectangular, TriangularLower},
            matmul,
        };
        let mut product = Self::zeros(self.rows, self.rows);
        let view = self.view();
        let lower = product.view_mut().transpose_mut();
        matmul(
            lower,
            TriangularLower,
            faer::Accum::Replace,
            view,
            Rectangular,
            view.transpose(),
            Rectangular,
            1.0,
            faer::Par::Seq,
        );
        product
    }

    /// A·B′, where A is this matrix and B is `other`.
    #[cfg(feature = "faer")]
    #[doc(hidden)]
    pub fn times_transpose(&self, other: &Self) -> Self {
        assert_eq!(self.columns, other.columns, "shapes do not conform");
        let mut product = Self::zeros(self.rows, other.rows);
        product.set_product(self.view(), other.view().transpose());
        product
    }

    #[cfg(feature = "faer")]
    pub(crate) fn from_view(view: faer::MatRef<'_, f64>) -> Self {
        Self::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)])
    }

    fn zip_with(&self, other: &Self, combine: fn(f64, f64) -> f64) -> Self {
        assert_eq!((self.rows, self.columns), (other.rows, other.columns), "shapes do not conform");
        Self {
            values: self.values.iter().zip(&other.values).map(|(&a, &b)| combine(a, b)).collect(),
            ..*self
        }
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.values[i * self.columns..][..self.columns][j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.values[i * self.columns..][..self.columns][j]
    }
}

impl Add for &Matrix {
    type Output = Matrix;
    fn add(self, other: Self) -> Matrix {
        self.zip_with(other, f64::add)
    }
}

impl Sub for &Matrix {
    type Output = Matrix;
    fn sub(self, other: Self) -> Matrix {
        self.zip_with(other, f64::sub)
    }
}

impl Mul<f64> for &Matrix {
    type Output = Matrix;
    fn mul(self, factor: f64) -> Matrix {
        Matrix { values: self.values.iter().map(|x| x * factor).collect(), ..*self }
    }
}

impl Mul for &Matrix {
    type Output = Matrix;
    fn mul(self, other: Self) -> Matrix {
        assert_eq!(self.columns, other.rows, "shapes do not conform");
        #[cfg(feature = "faer")]
        if self.rows * self.columns * other.columns > LARGEST_PLAIN_PRODUCT {
            let mut product = Matrix::zeros(self.rows, other.columns);
            product.set_product(self.view(), other.view());
            return product;
        }
        Matrix::from_fn(self.rows, other.columns, |i, j| {
            (0..self.columns).map(|k| self[(i, k)] * other[(k, j)]).sum()
        })
    }
}
