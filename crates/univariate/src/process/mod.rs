//! Univariate models at known parameters.

pub mod combined;
pub mod dynamics;
pub mod expected_step;
pub mod moments;
pub mod standalone;

pub use combined::{OneSeries, Traits, common_paths, residual_tests};
pub use dynamics::Dynamics;
