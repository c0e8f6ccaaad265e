//! Runs a graph over the data, a block of rows at a time.
//!
//! Each instruction is one SIMD loop over a block that fits in cache, so the cost of interpreting
//! it is spread over a hundred rows or more. These words are used throughout:
//!
//! - A *table* holds all rows of one kind, and a *block* is some consecutive rows of a table.
//! - A *scalar* has one value for all rows, and a *column* has a value for each row.
//! - A *pass* goes once through the data. A *sweep* is a compiled pass.
//! - A *lane* is one of the numbers in a SIMD vector.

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

pub(crate) use compile::{Coefficient, Equation, Plan};
pub(crate) use gram::Gram;
pub(crate) use memory::Memory;
pub(crate) use sweep::{Direction, Pass, Sweep};
