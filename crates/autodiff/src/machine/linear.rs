//! Linear recursions z′ = A z + f, the only part of a derivative pass that is sequential.

use super::columns::{Block, Cells, Place};
use super::elementary::fma;
use crate::trace::Id;

/// An entry of A: a scalar, times a column if it varies from row to row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) from: usize,
    pub(super) scale: Id,
    pub(super) column: Option<Place>,
}

/// One component of one solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    pub(super) solution: usize,
    pub(super) state: usize,
    pub(super) forcing: Place,
    /// Receives z as it was before the row.
    pub(super) output: Place,
}

/// Recursions that share A and differ in f.
#[derive(Debug, Default)]
pub(super) struct Linear {
    /// The non-zero entries in each row of A.
    pub(super) matrix: Vec<Vec<Entry>>,
    /// Ordered by solution. Components that are always zero are left out.
    pub(super) chains: Vec<Chain>,
    pub(super) diagonal: bool,
}

impl Linear {
    /// Moves `carry`, which holds one solution after another, through the block.
    #[inline(always)]
    pub(super) fn solve<const FUSED: bool, const BACK: bool>(
        &self,
        block: &Block,
        scalars: &[f64],
        carry: &mut [f64],
        work: &mut Vec<f64>,
    ) {
        let states = self.matrix.len();
        if !self.diagonal {
            return match carry.len() / states {
                1 => self.coupled::<FUSED, BACK, 1>(block, scalars, carry, work),
                _ => self.coupled::<FUSED, BACK, 8>(block, scalars, carry, work),
            };
        }
        for chain in &self.chains {
            let z = &mut carry[chain.solution * states + chain.state];
            let (forcing, output) = (block.exact(chain.forcing), block.exact(chain.output));
            let entry = self.matrix[chain.state].first();
            let scale = entry.map_or(0.0, |entry| scalars[entry.scale as usize]);
            *z = match entry.and_then(|entry| entry.column) {
                None => single::<FUSED, BACK, false>(*z, scale, forcing, forcing, output),
                Some(column) => {
                    single::<FUSED, BACK, true>(*z, scale, block.exact(column), forcing, output)
                }
            };
        }
    }

    /// Solves `WIDTH` recursions at a time, side by side in SIMD lanes.
    #[inline(always)]
    fn coupled<const FUSED: bool, const BACK: bool, const WIDTH: usize>(
        &self,
        block: &Block,
        scalars: &[f64],
        carry: &mut [f64],
        work: &mut Vec<f64>,
    ) {
        let (states, length) = (self.matrix.len(), block.length);
        let time = |step: usize| if BACK { length - 1 - step } else { step };
        for group in self.chains.chunk_by(|a, b| a.solution / WIDTH == b.solution / WIDTH) {
            work.clear();
            work.resize((length + 1) * states * WIDTH, 0.0);
            let table = work.as_chunks_mut::<WIDTH>().0;
            for chain in group {
                let (lane, forcing) = (chain.solution % WIDTH, block.exact(chain.forcing));
                table[chain.state][lane] = carry[chain.solution * states + chain.state];
                for step in 0..length {
                    table[(step + 1) * states + chain.state][lane] = forcing[time(step)].get();
                }
            }
            for step in 0..length {
                let (before, after) = table[step * states..].split_at_mut(states);
                for (entries, z) in self.matrix.iter().zip(after) {
                    let mut total = *z;
                    for entry in entries {
                        let varying = entry
                            .column
                            .map_or(1.0, |column| block.exact(column)[time(step)].get());
                        let (a, x) = (scalars[entry.scale as usize] * varying, before[entry.from]);
                        for lane in 0..WIDTH {
                            total[lane] = fma::<FUSED>(a, x[lane], total[lane]);
                        }
                    }
                    *z = total;
                }
            }
            for chain in group {
                let (lane, output) = (chain.solution % WIDTH, block.exact(chain.output));
                carry[chain.solution * states + chain.state] =
                    table[length * states + chain.state][lane];
                for step in 0..length {
                    output[time(step)].set(table[step * states + chain.state][lane]);
                }
            }
        }
    }
}

/// A recursion in one variable. Four steps are composed first, so that only one multiplication in
/// four waits for the one before it.
#[inline(always)]
fn single<const FUSED: bool, const BACK: bool, const VARYING: bool>(
    mut z: f64,
    scale: f64,
    column: &Cells,
    forcing: &Cells,
    output: &Cells,
) -> f64 {
    let length = output.len();
    let (whole, rest) = if BACK {
        (length % 4..length, 0..length % 4)
    } else {
        (0..length & !3, length & !3..length)
    };
    let (columns, forcings) =
        (column[whole.clone()].as_chunks::<4>().0, forcing[whole.clone()].as_chunks::<4>().0);
    let outputs = output[whole].as_chunks::<4>().0;
    let order = if BACK { [3, 2, 1, 0] } else { [0, 1, 2, 3] };
    for step in 0..outputs.len() {
        let chunk = if BACK { outputs.len() - 1 - step } else { step };
        let (mut gain, mut shift, mut next) = (1.0, 0.0, z);
        for (i, lane) in order.into_iter().enumerate() {
            let a = if VARYING { scale * columns[chunk][lane].get() } else { scale };
            let f = forcings[chunk][lane].get();
            outputs[chunk][lane].set(next);
            (gain, shift) = if i == 0 { (a, f) } else { (a * gain, fma::<FUSED>(a, shift, f)) };
            next = fma::<FUSED>(gain, z, shift);
        }
        z = next;
    }
    for step in 0..rest.len() {
        let t = if BACK { rest.end - 1 - step } else { rest.start + step };
        let (a, f) = (if VARYING { scale * column[t].get() } else { scale }, forcing[t].get());
        output[t].set(z);
        z = fma::<FUSED>(a, z, f);
    }
    z
}
