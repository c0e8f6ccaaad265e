//! The multivariate models.
//!
//! Each module uses only those before it: `moments` and `t_scores`, `spec`, `process` (a model at known parameters), `target`,
//! `engine` (the likelihood and its derivatives), `fitting` (the search and the standard errors), and last the models in
//! `covariance`, `correlation` and `score`.
//!
//! This crate is internal to scorevol, and any release may change it. Use it through `scorevol-models`.

// The public interface is documented in `scorevol-models`.
#![allow(missing_docs)]

pub mod correlation;
pub mod covariance;
pub mod engine;
pub mod entry;
mod fitting;
mod moments;
mod prelude;
pub mod process;
pub mod score;
pub mod spec;
mod t_scores;
pub mod target;
