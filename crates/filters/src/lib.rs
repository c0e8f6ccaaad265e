#![doc = include_str!("../README.md")]

pub mod one;

pub use autodiff::{Real, Row, Step};
pub use dists::{Law, Residual, Scale};
