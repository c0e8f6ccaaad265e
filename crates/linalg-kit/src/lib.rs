#![doc = include_str!("../README.md")]

#[cfg(feature = "faer")]
mod decompose;
#[cfg(feature = "faer")]
mod definite;
mod error;
mod matrix;
mod operators;
#[cfg(feature = "faer")]
mod small_eigen;
mod stacking;

#[cfg(feature = "faer")]
pub use decompose::{Cholesky, Eigen};
#[cfg(feature = "faer")]
#[doc(hidden)]
pub use definite::Definite;
pub use error::ShapeError;
pub use matrix::Matrix;
pub use operators::{
    Commutation, Duplication, DuplicationInverse, Elimination, Kronecker, Operator,
};
pub use stacking::{lower_triangle, unvec, unvech, vec, vech, vech_index};
