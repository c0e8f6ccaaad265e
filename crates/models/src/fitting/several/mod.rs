//! Models of several series: all parameters together, or the margins first and then their correlations.

pub(crate) mod em;
pub(crate) mod factors;
mod interface;
pub(crate) mod invertible;
mod one_step;
pub(crate) mod parts;
pub(crate) mod search;
pub(crate) mod second_step;
mod sensitivity;
mod spread;
pub(crate) mod start_up;
pub(crate) mod target;
mod two_step;

pub(crate) use interface::{Correlation, Flaw, JointSearch, Piece, Traced};
pub(crate) use one_step::OneStep;
pub(crate) use spread::Spread;
pub(crate) use two_step::TwoStep;
