//! The score-driven models of D'Innocenzo.

mod contraction;
mod egas;
mod gas_factor;
mod location;
mod score_factor;

pub(super) use egas::Egas;
pub(super) use gas_factor::GasFactor;
pub(super) use location::Location;
pub(super) use score_factor::ScoreFactor;
