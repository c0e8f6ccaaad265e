#![doc = include_str!("../README.md")]

#[cfg(feature = "faer")]
mod decompose;
mod matrix;
mod operators;
mod stacking;

#[cfg(feature = "faer")]
pub use decompose::{Cholesky, Eigen};
pub use matrix::Matrix;
pub use operators::{
    Commutation, Duplication, DuplicationInverse, Elimination, Kronecker, Operator,
};
pub use stacking::{lower_triangle, unvec, unvech, vec, vech, vech_index};

/// An argument of the wrong size.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected} {what}, found {found}")]
pub struct ShapeError {
    what: &'static str,
    expected: usize,
    found: usize,
}

impl ShapeError {
    fn check(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self { what, expected, found }) }
    }
}
