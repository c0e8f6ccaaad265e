//! Estimation of all parameters together, or of the margins first and then of their correlations.

pub mod fixed_point;
pub mod interface;
pub mod invertible;
pub mod one_step;
pub mod order;
pub mod parts;
pub mod search;
pub mod second_step;
pub mod shared_dates;
pub mod two_step;

pub use interface::{Correlation, Flaw, JointSearch, Piece, Traced, taped_effects, traced_problem};
pub use one_step::OneStep;
pub use order::Reordering;
pub use two_step::TwoStep;
