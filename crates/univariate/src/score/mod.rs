//! Volatility equations that follow the score of the density.
//!
//! In each file, ε = σz is the error, and u = 2 ∂ℓ/∂ ln σ² is the score of its log density ℓ. Under the t with ν
//! degrees of freedom, u lies between −1 and ν.

pub mod beta_t_egarch;
pub mod beta_t_garch;
