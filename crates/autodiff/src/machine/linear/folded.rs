//! A recursion in one state, with rare rows of other kinds among the common ones.
//!
//! Stopping at each rare row would leave stretches too short to vectorise. So a rare row's step is
//! composed with the step of the common row that the recursion meets before it. The rare row's own
//! state is recovered afterwards.

use pulp::Simd;

use super::single;
use super::system::{Gain, Linear};
use crate::columns::{CHUNK, Cells, Columns};
use crate::machine::block::Block;
use crate::machine::vector::{read, write};

/// The steps of the rare rows, in time order.
#[derive(Debug, Default)]
pub(in crate::machine) struct RareSteps {
    gains: Vec<f64>,
    /// For each rare row, the gain from the state at the preceding common row to the rare row's
    /// state.
    lead_gains: Vec<f64>,
    /// For each solution, the rows' forcings. Solving turns them into the rows' states.
    values: Vec<f64>,
    /// The gains of a block of common rows.
    common_gains: Columns,
}

/// The positions from `first` to before `end`, in the order of the recursion.
#[inline(always)]
fn in_order<const BACK: bool>(first: usize, end: usize) -> impl Iterator<Item = usize> {
    (first..end).map(move |k| if BACK { first + end - 1 - k } else { k })
}

#[inline(always)]
fn copy<S: Simd>(simd: S, from: &Cells, to: &Cells) {
    let (chunks, rest) = from.as_chunks::<CHUNK>();
    for (from, to) in chunks.iter().zip(to.as_chunks::<CHUNK>().0) {
        for vector in 0..CHUNK / S::F64_LANES {
            let at = vector * S::F64_LANES;
            write::<S>(read(simd, &from[at..]), &to[at..]);
        }
    }
    for (from, to) in rest.iter().zip(&to[chunks.len() * CHUNK..]) {
        to.set(from.get());
    }
}

impl RareSteps {
    pub(in crate::machine) fn resize(
        &mut self,
        rows: usize,
        solutions: usize,
        block_length: usize,
    ) {
        self.gains.resize(rows, 0.0);
        self.lead_gains.resize(rows, 0.0);
        self.values.resize(rows * solutions, 0.0);
        self.common_gains.reshape(1, block_length);
    }

    /// Copies the gains and the forcings of one table. `ranks` gives the position of each of its
    /// rows among all rare rows.
    pub(in crate::machine) fn gather(
        &mut self,
        linear: &Linear,
        table: &Block,
        ranks: &[usize],
        scalars: &[f64],
    ) {
        match linear.groups[0].gain(table, scalars) {
            Gain::Varying(column) => {
                for (gain, &rank) in column.iter().zip(ranks) {
                    self.gains[rank] = gain.get();
                }
            }
            Gain::Constant(gain) => {
                for &rank in ranks {
                    self.gains[rank] = gain;
                }
            }
        }
        let solutions = self.values.chunks_exact_mut(self.gains.len());
        for (chain, values) in linear.groups[0].chains.iter().zip(solutions) {
            for (forcing, &rank) in table.exact(chain.forcing).iter().zip(ranks) {
                values[rank] = forcing.get();
            }
        }
    }

    /// Copies the states back to one table, once all rows are solved.
    pub(in crate::machine) fn scatter(&self, linear: &Linear, table: &Block, ranks: &[usize]) {
        let solutions = self.values.chunks_exact(self.gains.len());
        for (chain, values) in linear.groups[0].chains.iter().zip(solutions) {
            for (output, &rank) in table.exact(chain.output).iter().zip(ranks) {
                output.set(values[rank]);
            }
        }
    }

    /// Solves the rare rows that the recursion meets before any common one. `positions` holds the number
    /// of common rows before each rare one, and there are `common` in all.
    pub(in crate::machine) fn solve_leading<const BACK: bool>(
        &mut self,
        linear: &Linear,
        positions: &[usize],
        common: usize,
        carry: &mut [f64],
    ) {
        let (first, end) = if BACK {
            (positions.partition_point(|&position| position < common), positions.len())
        } else {
            (0, positions.partition_point(|&position| position == 0))
        };
        let solutions = self.values.chunks_exact_mut(self.gains.len());
        for (chain, values) in linear.groups[0].chains.iter().zip(solutions) {
            let z = &mut carry[chain.carry];
            for k in in_order::<BACK>(first, end) {
                let forcing = std::mem::replace(&mut values[k], *z);
                *z = self.gains[k] * *z + forcing;
            }
        }
    }

    /// Solves a block of common rows, which begins at row `start`, and the rare rows that follow them.
    #[inline(always)]
    pub(in crate::machine) fn solve<S: Simd, const BACK: bool>(
        &mut self,
        simd: S,
        linear: &Linear,
        (block, start): (&Block, usize),
        positions: &[usize],
        scalars: &[f64],
        carry: &mut [f64],
    ) {
        // A rare row at this position follows the block's first row.
        let origin = if BACK { start } else { start + 1 };
        let first = positions.partition_point(|&position| position < origin);
        let end = positions.partition_point(|&position| position < origin + block.length);
        let positions = &positions[first..end];
        let rare_gains = &self.gains[first..end];
        let lead_gains = &mut self.lead_gains[first..end];

        match linear.groups[0].gain(block, scalars) {
            Gain::Varying(column) => copy(simd, column, self.common_gains.column(0)),
            Gain::Constant(gain) => self.common_gains.column_mut(0).fill(gain.into()),
        }
        let gains = self.common_gains.column(0);
        for k in in_order::<BACK>(0, positions.len()) {
            let gain = &gains[positions[k] - origin];
            lead_gains[k] = gain.get();
            gain.set(rare_gains[k] * lead_gains[k]);
        }

        let solutions = self.values.chunks_exact_mut(self.gains.len());
        for (chain, values) in linear.groups[0].chains.iter().zip(solutions) {
            let values = &mut values[first..end];
            let output = block.exact(chain.output);
            copy(simd, block.exact(chain.forcing), output);
            for k in in_order::<BACK>(0, positions.len()) {
                let shift = &output[positions[k] - origin];
                values[k] = shift.replace(rare_gains[k] * shift.get() + values[k]);
            }
            let z = carry[chain.carry];
            carry[chain.carry] =
                single::solve::<S, BACK, true>(simd, z, 0.0, gains, output, output);
            for k in 0..positions.len() {
                values[k] += lead_gains[k] * output[positions[k] - origin].get();
            }
        }
    }
}
