//! A trust-region Newton method on a polyhedron.
//!
//! Each axis is scaled by the Hessian's diagonal, so the search does not depend on units. The
//! search has converged when the best feasible Newton step predicts a negligible gain, and no
//! direction of upward curvature gives a gain. If kinks stall the search, the parameters with kinks
//! are held, and are tried on both sides once the others have converged.
//!
//! These words are used throughout:
//!
//! - A *point* lists the coordinates of the free parameters, and an *axis* is a position in it.
//! - A *limit* is a bound or a linear constraint. It is *active* where it holds with equality.
//! - A *face* is the subspace in which some active limits stay active.
//! - The *model* is the quadratic approximation of the log-likelihood around the current point.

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
