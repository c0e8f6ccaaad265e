//! Runs a graph over the data, a block of rows at a time.
//!
//! Each instruction is one SIMD loop over a block that fits in cache, so the cost of interpreting
//! it is spread over a hundred rows.

mod block;
mod compile;
mod elementary;
mod fuse;
mod gram;
mod instruction;
mod kernels;
mod linear;
mod memory;
mod run;
mod select;
mod sums;
mod sweep;
mod vector;

pub(crate) use compile::Plan;
pub(crate) use gram::Gram;
pub(crate) use memory::Memory;
pub(crate) use sweep::{Direction, Pass, Sweep};
