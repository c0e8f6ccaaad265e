//! Matrices as vectors, and back.

use crate::{Matrix, ShapeError};

/// The columns, one below another.
pub fn vec(matrix: &Matrix) -> Vec<f64> {
    matrix.transpose().as_slice().to_vec()
}

/// The inverse of [`vec()`].
pub fn unvec(values: &[f64], rows: usize, columns: usize) -> Result<Matrix, ShapeError> {
    ShapeError::check("values", rows * columns, values.len())?;
    Ok(Matrix::from_fn(rows, columns, |i, j| values[j * rows + i]))
}

/// The lower triangle of a square matrix, column by column.
///
/// ```
/// use linalg_kit::{Matrix, vech};
/// assert_eq!(vech(&Matrix::from_rows(&[[1.0, 2.0], [2.0, 3.0]]))?, [1.0, 2.0, 3.0]);
/// # Ok::<(), linalg_kit::ShapeError>(())
/// ```
pub fn vech(matrix: &Matrix) -> Result<Vec<f64>, ShapeError> {
    ShapeError::check("columns", matrix.rows(), matrix.columns())?;
    Ok(lower_triangle(matrix.rows()).map(|at| matrix[at]).collect())
}

/// The symmetric matrix of this size with the given [`vech`].
pub fn unvech(values: &[f64], size: usize) -> Result<Matrix, ShapeError> {
    ShapeError::check("values", size * (size + 1) / 2, values.len())?;
    Ok(Matrix::from_fn(size, size, |i, j| values[vech_index(size, i, j)]))
}

/// The positions (row, column) that [`vech`] lists, in order.
pub fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size).flat_map(move |j| (j..size).map(move |i| (i, j)))
}

/// Where [`vech`] puts entry (i, j) of a symmetric matrix.
#[inline]
pub fn vech_index(size: usize, i: usize, j: usize) -> usize {
    let row = i.max(j);
    let column = i.min(j);
    column * size + row - column * (column + 1) / 2
}
