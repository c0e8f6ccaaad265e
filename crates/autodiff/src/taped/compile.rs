//! From a graph to lists of instructions, most of which are sums of products.

use super::machine::{Instruction, Program, Slot, Term};
use super::record::{Record, dependents};
use crate::trace::{Graph, Id, ONE, Op};

const NO_SLOT: Slot = Slot::MAX;

pub(super) struct Compiler<'a> {
    graph: &'a Graph,
    /// Whether a node depends on the parameters, and so carries derivatives.
    is_active: Vec<bool>,
    /// Whether a node differs between rows, or between the beginning and the end of a pass.
    varies: Vec<bool>,
    slots: Vec<Slot>,
    count: Slot,
    givens: Vec<f64>,
    /// The slots that hold a number, with that number.
    pub(super) numbers: Vec<(Slot, f64)>,
    /// The nodes that do not vary, and that some program reads.
    shared: Vec<Id>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(record: &'a Record, is_active: Vec<bool>) -> Self {
        let Record { graph, states, data, adjoints, totals, .. } = record;
        Self {
            graph,
            is_active,
            varies: dependents(graph, &[&states[..], data, adjoints, totals].concat(), false),
            slots: vec![NO_SLOT; graph.len()],
            count: 0,
            givens: graph.givens(),
            numbers: Vec::new(),
            shared: Vec::new(),
        }
    }

    /// How many slots there are.
    pub(super) fn len(&self) -> usize {
        self.count as usize
    }

    fn number(&self, id: Id) -> Option<f64> {
        match self.graph.op(id) {
            Op::Constant(bits) => Some(f64::from_bits(bits)),
            Op::Given(index) => Some(self.givens[index as usize]),
            _ => None,
        }
    }

    pub(super) fn slot(&mut self, id: Id) -> Slot {
        if self.slots[id as usize] == NO_SLOT {
            self.slots[id as usize] = self.count;
            self.numbers.extend(self.number(id).map(|number| (self.count, number)));
            self.shared.extend((!self.varies[id as usize]).then_some(id));
            self.count += 1;
        }
        self.slots[id as usize]
    }

    pub(super) fn slots(&mut self, ids: &[Id]) -> Vec<Slot> {
        ids.iter().map(|&id| self.slot(id)).collect()
    }

    /// Stores a node in the slot of a leaf that no other node reads.
    pub(super) fn overwrite(&mut self, leaf: Id, node: Id) {
        self.slots[node as usize] = self.slot(leaf);
    }

    /// Splits a node into a constant factor and another node.
    fn scaled(&self, mut id: Id) -> (f64, Id) {
        let mut factor = 1.0;
        while let Op::Mul(a, b) = self.graph.op(id) {
            match (self.number(a), self.number(b)) {
                (Some(number), _) => (factor, id) = (factor * number, b),
                (_, Some(number)) => (factor, id) = (factor * number, a),
                _ => break,
            }
        }
        (factor, id)
    }

    /// The program that computes these nodes from the leaves and from the nodes that do not vary.
    pub(super) fn program(&mut self, roots: &[Id]) -> Program {
        self.stage(roots, true)
    }

    /// The program that computes the nodes that do not vary, for all the programs compiled so far.
    pub(super) fn preparation(&mut self) -> Program {
        self.stage(&self.shared.clone(), false)
    }

    /// How often each node is an operand, looking through numeric factors.
    fn uses(&self, roots: &[Id], varies: bool) -> Vec<u32> {
        let mut uses = vec![0; self.graph.len()];
        for &root in roots {
            uses[root as usize] += 2;
        }
        for id in (0..uses.len()).rev() {
            if uses[id] == 0 || self.varies[id] != varies {
                continue;
            }
            match self.graph.op(id as Id) {
                Op::Add(a, b) | Op::Mul(a, b) => {
                    uses[self.scaled(a).1 as usize] += 1;
                    uses[self.scaled(b).1 as usize] += 1;
                }
                Op::Unary(_, a) => uses[a as usize] += 2,
                _ => {}
            }
        }
        uses
    }

    /// Writes a sum or a product as a sum of terms (factor, a, b), absorbing every operand that
    /// nothing else reads.
    fn expand(&self, top: Id, is_private: impl Fn(Id) -> bool) -> Vec<(f64, Id, Id)> {
        let mut terms = Vec::new();
        let mut open = vec![self.scaled(top)];
        while let Some((factor, id)) = open.pop() {
            let times = |(own, id): (f64, Id)| (factor * own, id);
            match self.graph.op(id) {
                Op::Add(a, b) if id == top || is_private(id) => {
                    open.extend([b, a].map(|id| times(self.scaled(id))))
                }
                Op::Mul(a, b) if id == top || is_private(id) => {
                    let (first, a) = self.scaled(a);
                    let (second, b) = self.scaled(b);
                    terms.push((factor * first * second, a, b));
                }
                _ => terms.push((factor, id, ONE)),
            }
        }
        terms
    }

    /// The program for those ancestors of `roots` that vary, or for those that do not.
    fn stage(&mut self, roots: &[Id], varies: bool) -> Program {
        let uses = self.uses(roots, varies);
        let mut is_needed = vec![false; uses.len()];
        for &root in roots {
            is_needed[root as usize] = true;
        }
        let mut found = Vec::new();
        for id in (0..uses.len()).rev() {
            if !is_needed[id] || self.varies[id] != varies {
                continue;
            }
            let is_private = |id: Id| uses[id as usize] == 1 && self.varies[id as usize] == varies;
            let (function, terms) = match self.graph.op(id as Id) {
                Op::Add(..) | Op::Mul(..) => (None, self.expand(id as Id, is_private)),
                Op::Unary(function, a) => (Some(function), vec![(1.0, a, ONE)]),
                _ => continue,
            };
            for &(_, a, b) in &terms {
                is_needed[a as usize] = true;
                is_needed[b as usize] = true;
            }
            found.push((id as Id, function, terms));
        }

        let mut program = Program::default();
        for (id, function, terms) in found.into_iter().rev() {
            let is_active = self.is_active[id as usize];
            let mut counts = [0; 3];
            for (class, count) in counts.iter_mut().enumerate() {
                for &(factor, a, b) in &terms {
                    let [first, second] = [a, b].map(|id| is_active && self.is_active[id as usize]);
                    if usize::from(first) + usize::from(second) == class {
                        let (a, b) = if second && !first { (b, a) } else { (a, b) };
                        program.terms.push(Term { factor, a: self.slot(a), b: self.slot(b) });
                        *count += 1;
                    }
                }
            }
            let ends = [counts[0], counts[0] + counts[1]];
            program.instructions.push(Instruction {
                out: self.slot(id),
                count: ends[1] + counts[2],
                ends,
                function,
            });
        }
        program
    }
}
