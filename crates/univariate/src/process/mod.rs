//! Univariate models at known parameters.

pub mod dynamics;
pub mod equation;
pub mod expected_step;
pub mod moments;
pub mod standalone;

pub use dynamics::Dynamics;
pub use equation::{OneSeries, Traits, common_paths, residual_tests};
