//! The models of a single series.
//!
//! This crate is internal to scorevol, and any release may change it. Use it through `scorevol-models`.

// The public interface is documented in `scorevol-models`.
#![allow(missing_docs)]

pub mod custom;
pub mod entry;
pub mod fitting;
pub mod garch;
mod prelude;
pub mod process;
pub mod regimes;
pub mod score;
pub mod stochastic;
