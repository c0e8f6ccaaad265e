//! Recursions in the covariance matrix or in its factors.

pub mod bekk;
pub mod full_factor;
pub mod ogarch;
pub mod vec;
