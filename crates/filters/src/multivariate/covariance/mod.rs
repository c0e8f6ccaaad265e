//! Models of the covariance matrix itself.

pub(super) mod factor;
pub(super) mod garch;
