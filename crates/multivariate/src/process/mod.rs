//! Multivariate models at known parameters.

pub mod contraction;
pub mod margins;
pub mod model;
pub mod output;

pub use crate::spec::Panel;
pub use margins::WithMargins;
pub use model::{JointModel, JointProcess, Shareable};
