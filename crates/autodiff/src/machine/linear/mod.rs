//! Linear recursions z′ = A z + f, the only part of a derivative pass that is sequential.
//!
//! The states are cut into groups that feed back on themselves. Each group is solved after those
//! that flow into it, so most models need only recursions in one variable.

mod coupled;
mod folded;
mod groups;
mod single;
mod transpose;

use pulp::Simd;

use super::block::{Block, Place};
use crate::columns::Cells;
use crate::trace::Id;
pub(super) use folded::RareSteps;
pub(super) use groups::groups;

/// An entry of A.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Constant(Id),
    Varying(Place),
}

/// One state of one solution.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    /// Its position among the values that are carried from block to block.
    pub(super) carry: usize,
    pub(super) forcing: Place,
    /// Entries of A from earlier groups, each with the output that it multiplies.
    pub(super) inflows: Vec<(Entry, Place)>,
    /// Receives z as it was before the row.
    pub(super) output: Place,
}

/// States that all depend on each other.
#[derive(Debug)]
pub(super) struct Group {
    pub(super) size: usize,
    /// (to, from, value), by position in the group.
    pub(super) entries: Vec<(usize, usize, Entry)>,
    /// The solutions of one state after another. Solutions that are always zero are left out.
    pub(super) chains: Vec<Chain>,
}

/// Recursions that share A and differ in f.
#[derive(Debug, Default)]
pub(super) struct Linear {
    pub(super) groups: Vec<Group>,
}

impl Linear {
    /// Moves `carry`, which holds one solution after another, through the block.
    #[inline(always)]
    pub(super) fn solve<S: Simd, const BACK: bool>(
        &self,
        simd: S,
        block: &Block,
        scalars: &[f64],
        carry: &mut [f64],
        work: &mut Vec<f64>,
    ) {
        for group in &self.groups {
            if group.size > 1 {
                group.solve_coupled::<S, BACK>(simd, block, scalars, carry, work);
                continue;
            }
            for chain in &group.chains {
                let f = chain.forcing(block, scalars);
                let (z, output) = (carry[chain.carry], block.exact(chain.output));
                carry[chain.carry] = match group.entries.first().map(|entry| entry.2) {
                    Some(Entry::Varying(a)) => {
                        single::solve::<S, BACK, true>(simd, z, 0.0, block.exact(a), f, output)
                    }
                    constant => {
                        let a = if let Some(Entry::Constant(a)) = constant {
                            scalars[a as usize]
                        } else {
                            0.0
                        };
                        single::solve::<S, BACK, false>(simd, z, a, f, f, output)
                    }
                };
            }
        }
    }
}

impl Chain {
    /// Its f. What flows in from earlier groups is added to it in the output's column.
    #[inline(always)]
    fn forcing<'a>(&self, block: &Block<'a>, scalars: &[f64]) -> &'a Cells {
        let mut total = block.exact(self.forcing);
        for &(entry, source) in &self.inflows {
            let rows = block.exact(self.output).iter().zip(total).zip(block.exact(source));
            match entry {
                Entry::Constant(a) => {
                    let a = scalars[a as usize];
                    for ((sum, f), z) in rows {
                        sum.set(f.get() + a * z.get());
                    }
                }
                Entry::Varying(a) => {
                    for (((sum, f), z), a) in rows.zip(block.exact(a)) {
                        sum.set(f.get() + a.get() * z.get());
                    }
                }
            }
            total = block.exact(self.output);
        }
        total
    }
}
