//! A compiled pass. It computes some scalars, goes through the rows, and then computes the scalars
//! that depend on totals over the rows.

use super::compile::{Compiler, Plan, Program};
use super::memory::Memory;
use super::run::Run;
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
    /// A plan for each table.
    pub(crate) plans: Vec<Plan>,
    /// The scalars that the pass returns. They are usually functions of totals over the rows.
    pub(crate) outputs: Vec<Id>,
    /// If it is set, the recursion's last values are copied to the inputs from this position on,
    /// before the outputs are computed.
    pub(crate) carry_to: Option<usize>,
}

/// A compiled [`Pass`]. It depends on the kinds of row, but not on the number of rows or their
/// values.
#[derive(Debug)]
pub(crate) struct Sweep {
    direction: Direction,
    states: usize,
    start: Vec<Id>,
    outputs: Vec<Id>,
    carry_to: Option<usize>,
    programs: Vec<Program>,
    /// Scalars to compute before the pass, and after it.
    prologue: Vec<(Id, Op)>,
    epilogue: Vec<(Id, Op)>,
    nodes: usize,
}

impl Sweep {
    pub(crate) fn new(graph: &Graph, pass: Pass) -> Self {
        let mut epilogue = graph.ancestry(&pass.outputs);
        let mut sums = vec![Vec::new(); pass.plans.len()];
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

        let mut is_early = vec![false; graph.len()];
        for &(id, _) in &prologue {
            is_early[id as usize] = true;
        }
        epilogue.retain(|&(id, _)| !is_early[id as usize]);
        let Pass { direction, states, start, outputs, carry_to, .. } = pass;
        Self {
            direction,
            states,
            start,
            outputs,
            carry_to,
            programs,
            prologue,
            epilogue,
            nodes: graph.len(),
        }
    }

    /// The number of nodes in the graph that it was compiled from, which is a measure of its size
    /// in memory.
    pub(crate) fn nodes(&self) -> usize {
        self.nodes
    }

    /// Goes through the rows, and leaves the outputs in the memory.
    pub(crate) fn run(&self, rows: &Rows, givens: &[f64], memory: &mut Memory) {
        if memory.scalars.len() < self.nodes {
            memory.scalars.resize(self.nodes, 0.0);
        }
        evaluate(&self.prologue, givens, memory);
        memory.outputs.clear();
        memory.outputs.resize(self.outputs.len(), 0.0);
        memory.carry.clear();
        memory.carry.extend(self.start.iter().map(|&id| memory.scalars[id as usize]));
        let is_backward = self.direction == Direction::Backward;
        Run { programs: &self.programs, states: self.states, is_backward, rows, memory }.go();
        if let Some(first) = self.carry_to {
            memory.inputs[first..][..memory.carry.len()].copy_from_slice(&memory.carry);
        }
        evaluate(&self.epilogue, givens, memory);
        for (output, &id) in memory.outputs.iter_mut().zip(&self.outputs) {
            *output += memory.scalars[id as usize];
        }
    }
}

/// Computes scalar nodes, in order.
fn evaluate(code: &[(Id, Op)], givens: &[f64], memory: &mut Memory) {
    let inputs = memory.inputs.as_slice();
    let scalars = memory.scalars.as_mut_slice();
    for &(id, op) in code {
        scalars[id as usize] = match op {
            Op::Constant(bits) => f64::from_bits(bits),
            Op::Given(index) => givens[index as usize],
            Op::Input(index) => inputs[index as usize],
            Op::Add(a, b) => scalars[a as usize] + scalars[b as usize],
            Op::Mul(a, b) => scalars[a as usize] * scalars[b as usize],
            Op::Unary(function, a) => function.value(scalars[a as usize]),
            Op::Column(_) | Op::Sum(..) => continue,
        };
    }
}
