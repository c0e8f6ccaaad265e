//! Recursions in the covariance matrix or in its factors.

pub mod bekk;
mod factors;
pub mod full_factor;
pub mod ogarch;
mod start_up;
pub mod vec;
