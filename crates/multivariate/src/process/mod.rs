//! Multivariate models at known parameters.

pub mod contraction;
pub mod dense;
pub mod joint;
pub mod margins;
pub mod output;
pub mod panel;
pub mod sample_moments;

pub use joint::{JointModel, JointProcess, Shareable};
pub use margins::WithMargins;
pub use panel::Panel;
