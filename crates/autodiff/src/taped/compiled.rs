//! A compiled log-likelihood: its programs, the slots that they use, and the derivatives that they give.

use super::machine::{Program, Slot};

/// The slots of a state or of its adjoint.
pub(super) struct Vector {
    pub(super) values: Vec<Slot>,
    /// The slots whose derivatives are needed.
    pub(super) moving: Vec<Slot>,
}

/// The programs for one kind of row, and where they leave their results.
pub(super) struct Kind {
    /// Computes the next state.
    pub(super) advance: Program,
    /// Computes the next state and the log density.
    pub(super) forward: Program,
    /// Computes the adjoints of the state and of the data, and adds to the running totals.
    pub(super) backward: Program,
    pub(super) next: Vector,
    pub(super) log_density: Slot,
    pub(super) adjoint: Vector,
    pub(super) data_adjoints: Vec<Slot>,
}

/// A log-likelihood that threads can share. Its inputs are the parameters, and then any statistics.
pub struct Taped {
    pub(super) parameters: usize,
    pub(super) slots: usize,
    pub(super) numbers: Vec<(Slot, f64)>,
    pub(super) inputs: Vec<Slot>,
    pub(super) data: Vec<Slot>,
    pub(super) state: Vector,
    pub(super) adjoint: Vector,
    pub(super) start: Vector,
    pub(super) gradient: Vec<Slot>,
    /// Computes what is the same for all rows, once before a pass.
    pub(super) preparation: Program,
    pub(super) kinds: Vec<Kind>,
    /// Computes the gradient from the running totals, once after a pass.
    pub(super) conclusion: Program,
    /// The data, row by row.
    pub(super) cells: Vec<f64>,
    pub(super) kind_of_row: Vec<usize>,
}

/// Derivatives with respect to a block of parameters. Each matrix is listed row by row, and has a
/// column for each parameter of the block.
pub struct Curvature {
    /// The derivatives of the gradient, with a row for each input.
    pub second: Vec<f64>,
    /// The derivatives of the log densities, with a row for each observation.
    pub scores: Vec<f64>,
}
