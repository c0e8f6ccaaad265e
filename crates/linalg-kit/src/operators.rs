//! Structured matrices that act on a vector without being formed.

use crate::{Matrix, ShapeError, lower_triangle, unvec, unvech, vec, vech};

mod sealed {
    pub trait Sealed {}
}
use sealed::Sealed;

/// A linear map.
///
/// ```
/// use linalg_kit::{Commutation, Operator};
/// let transpose = Commutation::new(2, 3);
/// assert_eq!(transpose.apply(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])?, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
/// # Ok::<(), linalg_kit::ShapeError>(())
/// ```
pub trait Operator: Sealed {
    /// The numbers of rows and columns of the operator's matrix.
    fn shape(&self) -> (usize, usize);

    /// The product of the operator's matrix with `x`, computed without forming the matrix.
    fn apply(&self, x: &[f64]) -> Result<Vec<f64>, ShapeError>;

    /// The operator's matrix.
    fn dense(&self) -> Matrix;
}

/// The matrix whose columns are the images of the unit vectors.
fn by_columns(operator: &impl Operator) -> Matrix {
    let (rows, columns) = operator.shape();
    let identity = Matrix::identity(columns);
    let images: Vec<_> = (0..columns).flat_map(|j| operator.apply(identity.row(j))).collect();
    Matrix::from_fn(rows, columns, |i, j| images[j][i])
}

macro_rules! square_operator {
    ($(#[$doc:meta])* $name:ident, |$n:ident, $x:ident| $shape:expr, $apply:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name {
            size: usize,
        }

        impl $name {
            /// For square matrices of this size.
            pub fn new(size: usize) -> Self {
                Self { size }
            }
        }

        impl Sealed for $name {}

        impl Operator for $name {
            fn shape(&self) -> (usize, usize) {
                let $n = self.size;
                $shape
            }
            fn apply(&self, $x: &[f64]) -> Result<Vec<f64>, ShapeError> {
                let $n = self.size;
                $apply
            }
            fn dense(&self) -> Matrix {
                by_columns(self)
            }
        }
    };
}

square_operator!(
    /// The duplication matrix D, with D vech S = vec S for symmetric S.
    Duplication,
    |n, x| (n * n, n * (n + 1) / 2),
    Ok(vec(&unvech(x, n)?))
);

square_operator!(
    /// The Moore–Penrose inverse D⁺ = (D′D)⁻¹D′ of the duplication matrix, with D⁺ vec A = vech (A
    /// + A′)/2.
    DuplicationInverse,
    |n, x| (n * (n + 1) / 2, n * n),
    unvec(x, n, n).map(|a| lower_triangle(n).map(|(i, j)| 0.5 * (a[(i, j)] + a[(j, i)])).collect())
);

square_operator!(
    /// The elimination matrix L, with L vec A = vech A.
    Elimination,
    |n, x| (n * (n + 1) / 2, n * n),
    vech(&unvec(x, n, n)?)
);

/// The commutation matrix K, with K vec A = vec A′.
#[derive(Clone, Copy, Debug)]
pub struct Commutation {
    rows: usize,
    columns: usize,
}

impl Commutation {
    /// For matrices A of this shape.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { rows, columns }
    }
}

impl Sealed for Commutation {}

impl Operator for Commutation {
    fn shape(&self) -> (usize, usize) {
        let entries = self.rows * self.columns;
        (entries, entries)
    }
    fn apply(&self, x: &[f64]) -> Result<Vec<f64>, ShapeError> {
        Ok(unvec(x, self.rows, self.columns)?.as_slice().to_vec())
    }
    fn dense(&self) -> Matrix {
        by_columns(self)
    }
}

/// The Kronecker product A ⊗ B, with (A ⊗ B) vec X = vec(B X A′).
#[derive(Clone, Copy, Debug)]
pub struct Kronecker<'a> {
    a: &'a Matrix,
    b: &'a Matrix,
}

impl<'a> Kronecker<'a> {
    /// `a` ⊗ `b`.
    pub fn new(a: &'a Matrix, b: &'a Matrix) -> Self {
        Self { a, b }
    }
}

impl Sealed for Kronecker<'_> {}

impl Operator for Kronecker<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.a.rows() * self.b.rows(), self.a.columns() * self.b.columns())
    }
    fn apply(&self, x: &[f64]) -> Result<Vec<f64>, ShapeError> {
        let Self { a, b } = *self;
        Ok(vec(&(&(b * &unvec(x, b.columns(), a.columns())?) * &a.transpose())))
    }
    fn dense(&self) -> Matrix {
        let Self { a, b } = *self;
        let (rows, columns) = self.shape();
        Matrix::from_fn(rows, columns, |i, j| {
            a[(i / b.rows(), j / b.columns())] * b[(i % b.rows(), j % b.columns())]
        })
    }
}
