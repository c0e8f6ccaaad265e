//! Dense matrix kernels for many series.

mod date;
pub mod density;
mod jet_matrix;
pub mod likelihood;
pub mod low_rank;
mod reverse;
