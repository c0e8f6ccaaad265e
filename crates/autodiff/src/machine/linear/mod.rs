//! Linear recursions z′ = A z + f, the only part of a derivative pass that is sequential.
//!
//! The states are cut into groups that feed back on themselves. Each group is solved after those
//! that flow into it, so most models need only recursions in one variable.

mod coupled;
mod folded;
mod groups;
mod single;
mod solve;
mod system;
mod transpose;

pub(super) use folded::RareSteps;
pub(super) use groups::groups;
pub(super) use system::{Chain, Entry, Group, Linear};
