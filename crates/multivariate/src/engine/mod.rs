//! The ways to compute a likelihood and its exact derivatives, and the choice among them.

mod choice;
pub(crate) mod composite;
pub(crate) mod copula;
pub(crate) mod dense;
mod interface;
mod likelihood;
pub(crate) mod traced;

pub use choice::{Engine, Task, choose};
pub(crate) use interface::Reduced;
pub use interface::{Engines, Parametrised};
pub(crate) use likelihood::cross_derivatives;
pub use likelihood::{SampleLikelihood, cross_derivatives_by, full_log_likelihood};
pub use traced::Traced;
