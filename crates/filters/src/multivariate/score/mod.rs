//! Score-driven models of levels and volatilities.

mod correlated;
pub(super) mod egas;
pub(super) mod gas_factor;
pub(super) mod location;
pub(super) mod score_factor;
