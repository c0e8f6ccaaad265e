//! A trust-region Newton method on a polyhedron.
//!
//! Axes are scaled by the Hessian's diagonal, so the search does not depend on units. Convergence
//! means that the best feasible Newton step promises a negligible gain, and that no direction of
//! upward curvature gives one. Where kinks stall the method, the rough parameters are instead
//! probed on both sides while the others meet that test.

mod face;
mod maximum;
mod multipliers;
mod persistence;
mod profile;
mod quadratic;
mod region;
mod restricted;
mod search;
mod secant;
mod tracked;
mod vector;

pub(crate) use face::Face;
pub use maximum::Maximum;
pub(crate) use persistence::LogPersistence;
pub(crate) use profile::coarse_profile;
pub(crate) use region::{Limit, Region};
pub(crate) use search::maximise;
pub(crate) use tracked::Tracked;
