#![doc = include_str!("../README.md")]

#[cfg(feature = "faer")]
mod decompose;
mod error;
#[cfg(feature = "faer")]
mod in_place;
mod matrix;
mod operators;
#[cfg(feature = "faer")]
mod small_eigen;
mod stacking;

#[cfg(feature = "faer")]
pub use decompose::{Cholesky, Eigen};
pub use error::ShapeError;
#[cfg(feature = "faer")]
#[doc(hidden)]
pub use in_place::InPlaceCholesky;
#[cfg(feature = "faer")]
#[doc(hidden)]
pub use in_place::InPlaceCholesky as Definite; // former name
pub use matrix::Matrix;
pub use operators::{
    Commutation, Duplication, DuplicationInverse, Elimination, Kronecker, Operator,
};
pub use stacking::{lower_triangle, unvec, unvech, vec, vech, vech_index};
