//! Univariate models at known parameters.

mod dynamics;
mod equation;
mod expected_step;
pub mod moments;
pub(crate) mod standalone;

pub use dynamics::Dynamics;
pub use equation::EquationProcess;
pub(crate) use equation::{LN_LIMIT, Properties, common_paths, residual_tests};
