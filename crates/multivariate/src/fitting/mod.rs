//! Estimation of all parameters together, or of the margins first and then of their correlations.

mod fixed_point;
mod interface;
pub(crate) mod invertible;
mod one_step;
mod order;
pub(crate) mod parameters;
pub(crate) mod search;
mod second_step;
mod shared_dates;
pub(crate) mod size_limits;
mod template;
mod two_step;

pub(crate) use interface::{Estimable, SearchRules};
pub(crate) use one_step::{OneStep, OneStepRules};
pub(crate) use order::Reordering;
pub(crate) use two_step::TwoStep;
