//! The entries of a matrix of parameters, and their names.

use linalg_kit::lower_triangle;

/// `A[2,1]` for the entry (1, 0).
pub fn entry(name: &str, (i, j): (usize, usize)) -> String {
    format!("{name}[{},{}]", i + 1, j + 1)
}

/// The entries of a square matrix, column by column.
pub fn square(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |j| (0..size).map(move |i| (i, j)))
}

pub fn below_diagonal(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    lower_triangle(size).filter(|(i, j)| i != j)
}
