//! Linear recursions z′ = A z + f, the only part of a derivative pass that is sequential.
//!
//! The states are split into *groups* that feed back on themselves. Each group is solved after the
//! groups that it depends on, so most models need only recursions in one variable.
//!
//! f is called the *forcing*, and in one variable A is called the *gain*. Several *solutions* can
//! share A and differ in f. The *carry* holds z between one block of rows and the next.

mod coupled;
mod folded;
mod groups;
mod single;
mod solve;
mod system;
mod transpose;

pub(super) use folded::RareSteps;
pub(super) use groups::groups;
pub(super) use system::{Chain, Entry, Group, Linear, Link};
