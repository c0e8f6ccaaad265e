#![doc = include_str!("../README.md")]

mod chain;
#[doc(hidden)]
pub mod custom;
pub mod one;
pub mod several;

pub use autodiff::{Real, Row, Step};
#[doc(hidden)]
pub use chain::Chain;
pub use dists::{Law, Residual, Scale};
