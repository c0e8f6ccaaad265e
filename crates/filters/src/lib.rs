#![doc = include_str!("../README.md")]

pub mod one;
pub mod several;

pub use autodiff::{Real, Row, Step};
pub use dists::{Law, Residual, Scale};
