#![doc = include_str!("../README.md")]

mod chain;
#[doc(hidden)]
pub mod custom;
mod error;
pub mod multivariate;
pub mod rows;
pub mod univariate;

pub use autodiff::{Real, Row, Step};
#[doc(hidden)]
pub use chain::Chain;
pub use dists::{Distribution, Law, Residual, Scale};
pub use error::Error;
/// Another name for [`multivariate`].
pub use multivariate as several;
/// Another name for [`univariate`].
pub use univariate as one;
