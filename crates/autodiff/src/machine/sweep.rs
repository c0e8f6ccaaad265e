//! A compiled pass: scalars, then the rows, then the scalars that are made of the rows' sums.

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
    /// One for each table.
    pub(crate) plans: Vec<Plan>,
    /// Scalars, usually made of sums.
    pub(crate) outputs: Vec<Id>,
    /// The first of the inputs that take the recursion's last values, before the outputs are computed.
    pub(crate) carry_to: Option<usize>,
}

/// It depends on the kinds of row, but not on their number or their values.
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

    /// The number of nodes that it was compiled from, to which its size is about proportional.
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

fn evaluate(code: &[(Id, Op)], givens: &[f64], memory: &mut Memory) {
    let (inputs, scalars) = (memory.inputs.as_slice(), memory.scalars.as_mut_slice());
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
