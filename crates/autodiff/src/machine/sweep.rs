//! One pass over all rows: elementwise work, a linear recursion, then more elementwise work and sums.

use super::columns::{Block, Columns};
use super::compile::{Compiler, Plan, Program};
use super::kernels::execute;
use crate::Rows;
use crate::trace::{Graph, Id, Op};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Direction {
    #[default]
    Forward,
    Backward,
}

/// A pass, before it is compiled.
#[derive(Debug, Default)]
pub(crate) struct Pass {
    pub(crate) direction: Direction,
    pub(crate) states: usize,
    /// The recursion's first values, one solution after another.
    pub(crate) start: Vec<Id>,
    /// One for each table.
    pub(crate) plans: Vec<Plan>,
    /// Scalars, usually made of sums.
    pub(crate) outputs: Vec<Id>,
}

/// What the passes of one likelihood share.
#[derive(Debug, Default)]
pub(crate) struct Memory {
    pub(crate) inputs: Vec<f64>,
    /// States and adjoints, for each table.
    pub(crate) paths: Vec<Columns>,
    /// The recursion's last values.
    pub(crate) carry: Vec<f64>,
    /// The reported values of each table, row by row.
    reported: Vec<Vec<f64>>,
    scalars: Vec<f64>,
    /// The totals of the plans' Gram products.
    gram: Vec<f64>,
    /// For each table.
    scratch: Vec<Columns>,
    work: Vec<f64>,
}

/// Rows of one block of a table that are consecutive in time.
#[derive(Clone, Copy, Debug)]
struct Piece {
    table: usize,
    /// The block's first row in the table, and its length.
    block: (usize, usize),
    /// The piece's first row in the block, and its length.
    rows: (usize, usize),
}

#[derive(Debug)]
pub(crate) struct Sweep {
    direction: Direction,
    start: Vec<Id>,
    outputs: Vec<Id>,
    programs: Vec<Program>,
    /// Scalars to compute before the pass, and after it.
    prologue: Vec<(Id, Op)>,
    epilogue: Vec<(Id, Op)>,
    /// In the order of the recursion.
    pieces: Vec<Piece>,
    nodes: usize,
}

impl Sweep {
    pub(crate) fn new(graph: &Graph, rows: &Rows, pass: Pass) -> Self {
        let mut epilogue = graph.ancestry(&pass.outputs);
        let mut sums = vec![Vec::new(); pass.plans.len()];
        let mut is_early = vec![false; graph.len()];
        for &(id, op) in &epilogue {
            if let Op::Sum(table, _) = op {
                sums[table as usize].push(id);
            }
        }
        let mut compiler = Compiler::new(graph);
        let compile = |(plan, sums): (_, &Vec<Id>)| compiler.compile(plan, pass.states, sums);
        let programs: Vec<Program> = pass.plans.iter().zip(&sums).map(compile).collect();
        compiler.scalars.extend(&pass.start);
        let mut prologue = graph.ancestry(&compiler.scalars);
        prologue.extend(sums.iter().flatten().map(|&id| (id, Op::Constant(0))));
        prologue.iter().for_each(|&(id, _)| is_early[id as usize] = true);
        epilogue.retain(|&(id, _)| !is_early[id as usize]);

        // Without a recursion, the order of time does not matter.
        let whole: Vec<_> = rows.tables.iter().map(|table| table.length).enumerate().collect();
        let mut pieces =
            pieces(rows, if pass.start.is_empty() { &whole } else { &rows.runs }, &programs);
        if pass.direction == Direction::Backward {
            pieces.reverse();
        }
        let (Pass { direction, start, outputs, .. }, nodes) = (pass, graph.len());
        Self { direction, start, outputs, programs, prologue, epilogue, pieces, nodes }
    }

    /// Goes through the rows.
    pub(crate) fn run(&self, rows: &Rows, memory: &mut Memory) {
        memory.scalars.resize(memory.scalars.len().max(self.nodes), 0.0);
        memory.scratch.resize_with(rows.tables.len(), Columns::default);
        for ((scratch, program), table) in
            memory.scratch.iter_mut().zip(&self.programs).zip(&rows.tables)
        {
            scratch.reshape(program.scratch_columns, block_length(program).min(table.length));
        }
        memory.reported.resize(rows.tables.len(), Vec::new());
        evaluate(&self.prologue, memory);
        memory.gram.clear();
        memory.gram.resize(self.outputs.len(), 0.0);
        memory.carry.clear();
        memory.carry.extend(self.start.iter().map(|&id| memory.scalars[id as usize]));
        pulp::Arch::new().dispatch(Run { sweep: self, rows, memory });
    }

    /// The outputs of the last run. Inputs that only the outputs use may have changed since.
    pub(crate) fn outputs(&self, memory: &mut Memory) -> Vec<f64> {
        evaluate(&self.epilogue, memory);
        let outputs = self.outputs.iter().zip(&memory.gram);
        outputs.map(|(&id, products)| memory.scalars[id as usize] + products).collect()
    }

    /// Each table has a block open. Its elementwise work is done when the recursion enters and leaves it.
    #[inline(always)]
    fn run_pieces<S: pulp::Simd>(&self, simd: S, rows: &Rows, memory: &mut Memory) {
        let Memory { paths, carry, reported, scalars, gram, scratch, work, .. } = memory;
        let is_forward = self.direction == Direction::Forward;
        for &Piece { table, block: (first, length), rows: (offset, count) } in &self.pieces {
            let stores = [&rows.tables[table].columns, &paths[table], &scratch[table]];
            let (program, block) = (&self.programs[table], Block::new(stores, first, length));
            let (is_head, is_tail) = (offset == 0, offset + count == length);
            let (enters, leaves) = if is_forward { (is_head, is_tail) } else { (is_tail, is_head) };
            if enters {
                execute(simd, &program.before, &block, scalars);
            }
            let piece = block.part(offset, count);
            if is_forward {
                program.linear.solve::<S, false>(simd, &piece, scalars, carry, work);
            } else {
                program.linear.solve::<S, true>(simd, &piece, scalars, carry, work);
            }
            if !leaves {
                continue;
            }
            // A decaying solution would end among the subnormal numbers, which are slow.
            carry.iter_mut().filter(|z| z.abs() < 1e-200).for_each(|z| *z = 0.0);
            execute(simd, &program.after, &block, scalars);
            program.gram.add(simd, &block, gram);
            let (report, width) = (&mut reported[table], program.reported.len());
            report.resize(rows.tables[table].length * width, 0.0);
            for (i, &place) in program.reported.iter().enumerate() {
                let slots = report[first * width + i..].iter_mut().step_by(width);
                slots.zip(block.exact(place)).for_each(|(slot, x)| *slot = x.get());
            }
        }
    }
}

impl Memory {
    /// What the last run reported, row by row in time order.
    pub(crate) fn take_reported(&mut self, rows: &Rows) -> Vec<f64> {
        let mut reported = std::mem::take(&mut self.reported);
        if reported.len() == 1 {
            return reported.remove(0);
        }
        let width = reported.iter().map(Vec::len).sum::<usize>() / rows.len().max(1);
        let (mut tables, mut all): (Vec<_>, _) =
            (reported.into_iter().map(Vec::into_iter).collect(), Vec::new());
        for &(table, length) in &rows.runs {
            all.extend(tables[table].by_ref().take(length * width));
        }
        all
    }
}

struct Run<'a> {
    sweep: &'a Sweep,
    rows: &'a Rows,
    memory: &'a mut Memory,
}

impl pulp::WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        self.sweep.run_pieces(simd, self.rows, self.memory);
    }
}

fn evaluate(code: &[(Id, Op)], Memory { inputs, scalars, .. }: &mut Memory) {
    for &(id, op) in code {
        scalars[id as usize] = match op {
            Op::Constant(bits) => f64::from_bits(bits),
            Op::Input(index) => inputs[index as usize],
            Op::Add(a, b) => scalars[a as usize] + scalars[b as usize],
            Op::Mul(a, b) => scalars[a as usize] * scalars[b as usize],
            Op::Unary(function, a) => function.value(scalars[a as usize]),
            Op::Column(_) | Op::Sum(..) => continue,
        };
    }
}

/// Long blocks spread the cost of an instruction, and short ones keep the columns in cache.
fn block_length(program: &Program) -> usize {
    match program.scratch_columns {
        0..=400 => 512,
        401..=2000 => 256,
        2001..=12_000 => 128,
        _ => 64,
    }
}

/// Cuts time wherever the kind of row changes or a block ends.
fn pieces(rows: &Rows, runs: &[(usize, usize)], programs: &[Program]) -> Vec<Piece> {
    let (mut pieces, mut done) = (Vec::new(), vec![0; programs.len()]);
    for &(table, count) in runs {
        let (end, longest) = (done[table] + count, block_length(&programs[table]));
        while done[table] < end {
            let offset = done[table] % longest;
            let (first, count) = (done[table] - offset, (end - done[table]).min(longest - offset));
            let length = longest.min(rows.tables[table].length - first);
            pieces.push(Piece { table, block: (first, length), rows: (offset, count) });
            done[table] += count;
        }
    }
    pieces
}
