//! Levels and volatilities that the score drives.

mod correlated;
pub(super) mod egas;
pub(super) mod gas_factor;
pub(super) mod location;
pub(super) mod score_factor;
