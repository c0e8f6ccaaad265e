//! Multivariate models at known parameters.

mod constant_correlation;
pub(crate) mod contraction;
mod margins;
mod model;
mod output;

pub(crate) use margins::WithMargins;
pub use model::{Dynamics, Features, MultivariateProcess, Shareable};
pub(crate) use model::{Forecasts, Innovations, Invertibility, Persistence, StateUnits};
