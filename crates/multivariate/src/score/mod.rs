//! Multivariate models that follow the score of the density.

pub mod egas;
pub mod gas_factor;
pub mod score_factor;
pub mod t_location;
