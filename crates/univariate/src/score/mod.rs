//! Volatilities that follow the score of the density.

pub mod beta_t_egarch;
pub mod beta_t_garch;
