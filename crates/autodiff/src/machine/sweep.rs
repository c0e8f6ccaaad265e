//! One pass over all rows: elementwise work, a linear recursion, then more elementwise work and sums.

use super::columns::{Block, Columns};
use super::compile::{Compiler, Plan, Program};
use super::kernels::execute;
use crate::Rows;
use crate::trace::{Cone, Graph, Id, Op};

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
    /// The reported values, row by row.
    pub(crate) reported: Vec<f64>,
    scalars: Vec<f64>,
    scratch: Columns,
    work: Vec<f64>,
}

/// Consecutive rows of one table, and their position among that table's rows in the window.
#[derive(Clone, Copy, Debug)]
struct Piece {
    table: usize,
    row: usize,
    offset: usize,
    length: usize,
}

/// A stretch of time with at most one block of rows from each table, as ranges of `Sweep::pieces`.
#[derive(Debug)]
struct Window {
    in_time_order: std::ops::Range<usize>,
    by_table: std::ops::Range<usize>,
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
    pieces: Vec<Piece>,
    windows: Vec<Window>,
    scratch_columns: usize,
    block: usize,
    nodes: usize,
}

impl Sweep {
    pub(crate) fn new(graph: &Graph, rows: &Rows, pass: Pass) -> Self {
        let scalars = |roots: &[Id]| Cone::new(graph, roots).nodes().to_vec();
        let mut epilogue = scalars(&pass.outputs);
        let mut sums = vec![Vec::new(); pass.plans.len()];
        let mut is_early = vec![false; graph.len()];
        for &(id, op) in &epilogue {
            if let Op::Sum(table, _) = op {
                sums[table as usize].push(id);
            }
        }
        let mut compiler = Compiler::new(graph);
        let programs = pass
            .plans
            .iter()
            .zip(&sums)
            .map(|(plan, sums)| compiler.compile(plan, pass.states, sums))
            .collect();
        compiler.scalars.extend(&pass.start);
        let mut prologue = scalars(&compiler.scalars);
        prologue.extend(sums.iter().flatten().map(|&id| (id, Op::Constant(0))));
        prologue.iter().for_each(|&(id, _)| is_early[id as usize] = true);
        epilogue.retain(|&(id, _)| graph.is_scalar(id) && !is_early[id as usize]);

        // Long blocks spread the cost of an instruction; short ones keep the columns in cache.
        let scratch_columns = compiler.scratch_columns as usize;
        let block = match scratch_columns {
            // Rare kinds of row need a long window to fill their loops.
            0..=2000 if rows.tables.len() > 1 => 1024,
            0..=24 => 256,
            25..=12_000 => 128,
            _ => 64,
        };
        let (pieces, mut windows) = windows(rows, block);
        if pass.direction == Direction::Backward {
            windows.reverse();
        }
        let Pass { direction, start, outputs, .. } = pass;
        let nodes = graph.len();
        Self {
            direction,
            start,
            outputs,
            programs,
            prologue,
            epilogue,
            pieces,
            windows,
            scratch_columns,
            block,
            nodes,
        }
    }

    /// Goes through the rows.
    pub(crate) fn run(&self, rows: &Rows, memory: &mut Memory) {
        memory.scalars.resize(memory.scalars.len().max(self.nodes), 0.0);
        memory.scratch.reshape(self.scratch_columns, self.block);
        evaluate(&self.prologue, memory);
        memory.carry.clear();
        memory.carry.extend(self.start.iter().map(|&id| memory.scalars[id as usize]));
        pulp::Arch::new().dispatch(Run { sweep: self, rows, memory });
    }

    /// The outputs of the last run. Inputs that only the outputs use may have changed since.
    pub(crate) fn outputs(&self, memory: &mut Memory) -> Vec<f64> {
        evaluate(&self.epilogue, memory);
        self.outputs.iter().map(|&id| memory.scalars[id as usize]).collect()
    }

    #[inline(always)]
    fn run_windows<S: pulp::Simd, const FUSED: bool>(
        &self,
        simd: S,
        rows: &Rows,
        memory: &mut Memory,
    ) {
        let Memory { paths, carry, reported, scalars, scratch, work, .. } = memory;
        let block = |piece: &Piece| {
            let stores = [&rows.tables[piece.table].columns, &paths[piece.table], &*scratch];
            Block::new(stores, piece.row, piece.offset, piece.length)
        };
        for window in &self.windows {
            let in_time_order = &self.pieces[window.in_time_order.clone()];
            for is_before in [true, false] {
                for piece in &self.pieces[window.by_table.clone()] {
                    let program = &self.programs[piece.table];
                    execute::<S, FUSED>(
                        simd,
                        if is_before { &program.before } else { &program.after },
                        &block(piece),
                        scalars,
                    );
                }
                if !is_before || carry.is_empty() {
                    continue;
                }
                if self.direction == Direction::Forward {
                    for piece in in_time_order {
                        self.programs[piece.table].linear.solve::<FUSED, false>(
                            &block(piece),
                            scalars,
                            carry,
                            work,
                        );
                    }
                } else {
                    for piece in in_time_order.iter().rev() {
                        self.programs[piece.table].linear.solve::<FUSED, true>(
                            &block(piece),
                            scalars,
                            carry,
                            work,
                        );
                    }
                }
                // A decaying solution would end among the subnormal numbers, which are slow.
                carry.iter_mut().filter(|z| z.abs() < 1e-200).for_each(|z| *z = 0.0);
            }
            for piece in
                in_time_order.iter().filter(|piece| !self.programs[piece.table].reported.is_empty())
            {
                let (block, places) = (block(piece), &self.programs[piece.table].reported);
                for t in 0..piece.length {
                    reported.extend(places.iter().map(|&place| block.exact(place)[t].get()));
                }
            }
        }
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
        if S::IS_SCALAR {
            self.sweep.run_windows::<S, false>(simd, self.rows, self.memory);
        } else {
            self.sweep.run_windows::<S, true>(simd, self.rows, self.memory);
        }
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

/// Cuts time into windows.
fn windows(rows: &Rows, block: usize) -> (Vec<Piece>, Vec<Window>) {
    let (mut pieces, mut windows) = (Vec::new(), Vec::new());
    let mut open: Vec<Piece> =
        (0..rows.tables.len()).map(|table| Piece { table, row: 0, offset: 0, length: 0 }).collect();
    let mut close = |pieces: &mut Vec<Piece>, open: &mut [Piece]| {
        let (first, middle) =
            (windows.last().map_or(0, |window: &Window| window.by_table.end), pieces.len());
        for piece in open.iter_mut().filter(|piece| piece.length > 0) {
            pieces.push(*piece);
            piece.row += std::mem::take(&mut piece.length);
        }
        windows.push(Window { in_time_order: first..middle, by_table: middle..pieces.len() });
    };
    for &(table, mut left) in &rows.runs {
        while left > 0 {
            let Piece { row, length: offset, .. } = open[table];
            let length = left.min(block - offset);
            pieces.push(Piece { table, row: row + offset, offset, length });
            open[table].length += length;
            left -= length;
            if open[table].length == block {
                close(&mut pieces, &mut open);
            }
        }
    }
    close(&mut pieces, &mut open);
    (pieces, windows)
}
