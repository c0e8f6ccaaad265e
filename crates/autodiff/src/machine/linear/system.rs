//! The layout of a linear recursion z′ = Az + f: which scalars and columns hold A, f and z.

use crate::columns::Cells;
use crate::machine::block::{Block, Place};
use crate::trace::Id;

/// An entry of A.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) enum Entry {
    Constant(Id),
    Varying(Place),
}

/// One state of one solution.
#[derive(Clone, Debug)]
pub(in crate::machine) struct Chain {
    /// The position of this state in the carry.
    pub(in crate::machine) carry: usize,
    pub(in crate::machine) forcing: Place,
    /// Entries of A from earlier groups, each with the output that it multiplies.
    pub(in crate::machine) inflows: Vec<(Entry, Place)>,
    /// Receives z as it was before the row.
    pub(in crate::machine) output: Place,
}

/// An entry of A between two states of a group, which are numbered within that group.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Link {
    pub(in crate::machine) to: usize,
    pub(in crate::machine) from: usize,
    pub(in crate::machine) entry: Entry,
}

/// States that all depend on each other.
#[derive(Debug)]
pub(in crate::machine) struct Group {
    pub(in crate::machine) size: usize,
    /// The non-zero entries of A within the group.
    pub(in crate::machine) entries: Vec<Link>,
    /// The solutions of one state after another. Solutions that are always zero are left out.
    pub(in crate::machine) chains: Vec<Chain>,
}

/// Recursions that share A and differ in f.
#[derive(Debug, Default)]
pub(in crate::machine) struct Linear {
    pub(in crate::machine) groups: Vec<Group>,
}

/// The a of z′ = az + f, in one block.
pub(super) enum Gain<'a> {
    Constant(f64),
    Varying(&'a Cells),
}

impl Group {
    /// The gain of a group of one state.
    #[inline(always)]
    pub(super) fn gain<'a>(&self, block: &Block<'a>, scalars: &[f64]) -> Gain<'a> {
        match self.entries.first().map(|link| link.entry) {
            Some(Entry::Varying(place)) => Gain::Varying(block.exact(place)),
            Some(Entry::Constant(id)) => Gain::Constant(scalars[id as usize]),
            None => Gain::Constant(0.0),
        }
    }
}

impl Chain {
    /// The forcing f, including the terms from earlier groups. If there are such terms, the sum is
    /// built in the output's column.
    #[inline(always)]
    pub(super) fn forcing<'a>(&self, block: &Block<'a>, scalars: &[f64]) -> &'a Cells {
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
