//! Models of several series: all parameters together, or the margins first and then their correlations.

pub(crate) mod copula;
pub(crate) mod em;
pub(crate) mod factors;
pub(crate) mod influence;
mod interface;
pub(crate) mod invertible;
mod one_step;
mod order;
pub(crate) mod parts;
pub(crate) mod pieces;
pub(crate) mod residual_target;
pub(crate) mod search;

mod second_step;
mod settle;
mod shared_dates;
mod spread;
pub(crate) mod start_up;
mod t_scores;
pub(crate) mod target;
mod two_step;

pub(crate) use interface::{
    Correlation, Flaw, JointSearch, Piece, Traced, taped_effects, traced_problem,
};
pub(crate) use one_step::OneStep;
pub(crate) use order::Reordering;
pub(crate) use spread::Spread;
pub(crate) use two_step::TwoStep;
