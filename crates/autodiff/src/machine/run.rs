//! The order in which a pass visits the rows. In each block it does elementwise work, then a linear
//! recursion, then more elementwise work and sums.

use pulp::Simd;

use super::block::Block;
use super::compile::Program;
use super::kernels::execute;
use super::memory::Memory;
use crate::Rows;
use crate::columns::Columns;
use crate::rows::{Rare, Stretch};

/// A decaying solution is set to zero below this, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-200;

pub(super) struct Run<'a> {
    /// A program for each table.
    pub(super) programs: &'a [Program],
    pub(super) states: usize,
    pub(super) is_backward: bool,
    pub(super) rows: &'a Rows,
    pub(super) memory: &'a mut Memory,
}

impl Run<'_> {
    pub(super) fn go(self) {
        pulp::Arch::new().dispatch(self);
    }

    /// A table's block that begins at row `first`.
    #[inline(always)]
    fn block<'b>(
        rows: &'b Rows,
        [paths, scratch]: [&'b [Columns]; 2],
        table: usize,
        first: usize,
        longest: usize,
    ) -> Block<'b> {
        let stores = [&rows.tables[table].columns, &paths[table], &scratch[table]];
        Block::new(stores, first, longest.min(rows.tables[table].length - first))
    }

    /// Without a recursion the order of time does not matter, so one table follows another.
    #[inline(always)]
    fn by_table<S: Simd>(&mut self, simd: S) {
        for (table, program) in self.programs.iter().enumerate() {
            if program.after.is_empty()
                && program.reported.is_empty()
                && program.gram.left.is_empty()
            {
                continue;
            }
            for first in (0..self.rows.tables[table].length).step_by(program.block_length) {
                self.finish(simd, table, first, program.block_length);
            }
        }
    }

    /// Visits the rows in time order, or with `BACK` in reverse.
    #[inline(always)]
    fn in_time<S: Simd, const BACK: bool>(&mut self, simd: S) {
        if let Some(rare) = self.rows.rare.as_ref().filter(|_| self.states == 1) {
            return self.folded::<S, BACK>(simd, rare);
        }
        let runs = &self.rows.runs;
        for k in 0..runs.len() {
            self.solve_stretch::<S, BACK>(simd, runs[if BACK { runs.len() - 1 - k } else { k }]);
        }
    }

    /// Runs the recursion over consecutive rows of one table. A stretch may begin or end inside a
    /// block. So a block's first instructions run when the recursion enters it, and its last when
    /// the recursion leaves it.
    #[inline(always)]
    fn solve_stretch<S: Simd, const BACK: bool>(&mut self, simd: S, solve_stretch: Stretch) {
        let Stretch { table, mut first, length } = solve_stretch;
        let program = &self.programs[table];
        let longest = program.block_length;
        let mut end = first + length;
        while first < end {
            let Memory { paths, scratch, scalars, carry, work, .. } = self.memory;
            let start = if BACK { end - 1 } else { first } / longest * longest;
            let block = Self::block(self.rows, [paths, scratch], table, start, longest);
            let from = first.max(start);
            let to = end.min(start + block.length);
            let is_head = from == start;
            let is_tail = to == start + block.length;
            let (enters, leaves) = if BACK { (is_tail, is_head) } else { (is_head, is_tail) };
            if enters {
                execute(simd, &program.before, &block, scalars);
            }
            let piece = block.part(from - start, to - from);
            program.linear.solve::<S, BACK>(simd, &piece, scalars, carry, work);
            if leaves {
                self.finish(simd, table, start, longest);
            }
            (first, end) = if BACK { (first, from) } else { (to, end) };
        }
    }

    /// Runs a recursion in one state with the rare rows folded into the common ones. Each table of
    /// rare rows is a single block, which is finished after all the common rows.
    #[inline(always)]
    fn folded<S: Simd, const BACK: bool>(&mut self, simd: S, rare: &Rare) {
        let rows = self.rows;
        let common = &self.programs[rare.common];
        let length = rows.tables[rare.common].length;
        let longest = common.block_length;
        let rare_tables = || (0..rows.tables.len()).filter(|&table| table != rare.common);

        let Memory { paths, scratch, scalars, carry, rare: steps, .. } = self.memory;
        steps.resize(rare.positions.len(), common.linear.groups[0].chains.len(), longest);
        for table in rare_tables() {
            let program = &self.programs[table];
            scratch[table].reshape(program.scratch_columns, rows.tables[table].length);
            let block = Self::block(rows, [paths, scratch], table, 0, usize::MAX);
            execute(simd, &program.before, &block, scalars);
            steps.gather(&program.linear, &block, &rare.ranks[table], scalars);
        }
        steps.solve_leading::<BACK>(&common.linear, &rare.positions, length, carry);

        let blocks = length.div_ceil(longest);
        for k in 0..blocks {
            let Memory { paths, scratch, scalars, carry, rare: steps, .. } = self.memory;
            let start = longest * if BACK { blocks - 1 - k } else { k };
            let block = Self::block(rows, [paths, scratch], rare.common, start, longest);
            execute(simd, &common.before, &block, scalars);
            let linear = &common.linear;
            steps.solve::<S, BACK>(simd, linear, (&block, start), &rare.positions, scalars, carry);
            self.finish(simd, rare.common, start, longest);
        }

        for table in rare_tables() {
            let Memory { paths, scratch, rare: steps, .. } = &self.memory;
            let block = Self::block(rows, [paths, scratch], table, 0, usize::MAX);
            steps.scatter(&self.programs[table].linear, &block, &rare.ranks[table]);
            self.finish(simd, table, 0, usize::MAX);
        }
    }

    /// Runs what follows the recursion on the block that begins at row `first`: instructions,
    /// totals and reported values.
    fn finish<S: Simd>(&mut self, simd: S, table: usize, first: usize, longest: usize) {
        let Memory { paths, scratch, scalars, carry, outputs, reported, .. } = self.memory;
        let program = &self.programs[table];
        let block = Self::block(self.rows, [paths, scratch], table, first, longest);
        for z in carry.iter_mut().filter(|z| z.abs() < NEGLIGIBLE) {
            *z = 0.0;
        }
        execute(simd, &program.after, &block, scalars);
        program.gram.add(simd, &block, outputs);
        let width = program.reported.len();
        if width > 0 {
            reported.resize(self.rows.tables.len(), Vec::new());
            reported[table].resize(self.rows.tables[table].length * width, 0.0);
            for (i, &place) in program.reported.iter().enumerate() {
                let slots = reported[table][first * width + i..].iter_mut().step_by(width);
                for (slot, x) in slots.zip(block.exact(place)) {
                    *slot = x.get();
                }
            }
        }
    }
}

impl pulp::WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for (table, program) in self.programs.iter().enumerate() {
            let length = program.block_length.min(self.rows.tables[table].length);
            self.memory.scratch[table].reshape(program.scratch_columns, length);
        }
        if self.programs.iter().all(|program| program.linear.groups.is_empty()) {
            self.by_table(simd);
        } else if self.is_backward {
            self.in_time::<S, true>(simd);
        } else {
            self.in_time::<S, false>(simd);
        }
    }
}
