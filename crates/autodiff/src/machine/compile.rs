//! Turns part of a graph into instructions for one table.

use super::block::{Place, Store};
use super::fuse::{Scheduled, fuse};
use super::gram::Gram;
use super::instruction::{Form, Instruction, join_dots};
use super::linear::{Chain, Entry, Group, Linear, Link, groups};
use super::select::Selector;
use crate::Function;
use crate::trace::{Graph, Id, ONE, Op, Source, ZERO};

/// An entry of A in z′ = Az + f: how the state `from` enters the next value of the state `to`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coefficient {
    pub(crate) to: usize,
    pub(crate) from: usize,
    pub(crate) value: Id,
}

impl Coefficient {
    pub(crate) fn transposed(&self) -> Self {
        Self { to: self.from, from: self.to, value: self.value }
    }
}

/// One row of z′ = Az + f. Several solutions can share A, such as the sensitivities to each parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Equation {
    pub(crate) solution: usize,
    pub(crate) state: usize,
    /// The entry of f.
    pub(crate) forcing: Id,
    /// The column that receives the entry of z.
    pub(crate) output: Id,
}

/// What one pass computes on the rows of one table, besides sums.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// The non-zero entries of A in the linear recursion z′ = Az + f.
    pub(crate) matrix: Vec<Coefficient>,
    /// The rows of that recursion, ordered by solution.
    pub(crate) equations: Vec<Equation>,
    /// (from, to): columns to copy, after everything else.
    pub(crate) copies: Vec<(Id, Id)>,
    /// Values to report for every row.
    pub(crate) reported: Vec<Id>,
    /// Products whose totals are added to the outputs.
    pub(crate) gram: Gram<Id>,
}

#[derive(Debug)]
pub(super) struct Program {
    /// The instructions that compute the coefficients of the linear recursion.
    pub(super) before: Vec<Instruction>,
    pub(super) linear: Linear,
    /// The instructions that use the recursion's results.
    pub(super) after: Vec<Instruction>,
    pub(super) reported: Vec<Place>,
    pub(super) gram: Gram<Place>,
    pub(super) scratch_columns: usize,
    /// The most rows in a block.
    pub(super) block_length: usize,
}

/// The most rows in a block. Long blocks spread the cost of interpreting an instruction, and short
/// ones keep the columns in cache.
fn block_length(scratch_columns: usize) -> usize {
    match scratch_columns {
        // Up to 32 columns fit in the first level of the cache. More are sized for the second
        // level.
        0..=10 => 512,
        11..=32 => 256,
        33..=400 => 512,
        401..=2000 => 256,
        2001..=12_000 => 128,
        _ => 64,
    }
}

pub(super) struct Compiler<'g> {
    graph: &'g Graph,
    /// Nodes in the order of execution.
    order: Vec<Scheduled>,
    /// The nodes that are still to be scheduled. A node that has its form is waiting for its
    /// operands.
    stack: Vec<(Id, Option<Form<Id>>)>,
    /// How many instructions still have to read each node.
    readers: Vec<u32>,
    scheduled: Vec<bool>,
    places: Vec<Option<Place>>,
    /// The scratch columns that can be reused.
    free: Vec<Place>,
    scratch_columns: u32,
    /// The scalars that the instructions read.
    pub(super) scalars: Vec<Id>,
}

impl<'g> Compiler<'g> {
    pub(super) fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            order: Vec::with_capacity(24),
            stack: Vec::with_capacity(16),
            readers: vec![0; graph.len()],
            scheduled: vec![false; graph.len()],
            places: vec![None; graph.len()],
            free: Vec::new(),
            scratch_columns: 0,
            scalars: Vec::with_capacity(64),
        }
    }

    pub(super) fn compile(&mut self, plan: &Plan, states: usize, sums: &[Id]) -> Program {
        let graph = self.graph;
        let varying =
            plan.matrix.iter().map(|entry| entry.value).filter(|&id| !graph.is_scalar(id));
        let inputs: Vec<Id> =
            varying.chain(plan.equations.iter().map(|equation| equation.forcing)).collect();
        for &id in &inputs {
            self.require(id);
        }
        let split = self.order.len();
        let Gram { left, right } = &plan.gram;
        let copied = plan.copies.iter().map(|(from, _)| from);
        let factors = left.iter().chain(right).flatten();
        for &id in sums.iter().chain(&plan.reported).chain(factors).chain(copied) {
            self.require(id);
        }

        let mut before = std::mem::take(&mut self.order);
        let scheduled: Vec<Id> = before.iter().map(|&(id, _)| id).collect();
        let after = fuse(graph, before.split_off(split), &self.readers);
        let before = fuse(graph, before, &self.readers);
        let before = before.iter().map(|(id, form)| self.emit(*id, form)).collect();
        let linear = self.linear(plan, states);
        for &id in &inputs {
            self.release(id);
        }
        let mut after = join_dots(after.iter().map(|(id, form)| self.emit(*id, form)));
        for &(from, to) in &plan.copies {
            after.push((self.place(to), Form::Affine(ONE, self.place(from), ZERO)));
            self.scalars.extend([ZERO, ONE]);
        }
        let mut places = |ids: &Vec<Id>| ids.iter().map(|&id| self.place(id)).collect();
        let reported = places(&plan.reported);
        let [left, right] = [left, right].map(|side| side.iter().map(&mut places).collect());

        let scratch_columns = std::mem::take(&mut self.scratch_columns) as usize;
        self.free.clear();
        for id in scheduled.into_iter().chain(plan.equations.iter().map(|equation| equation.output))
        {
            let i = id as usize;
            self.readers[i] = 0;
            self.scheduled[i] = false;
            self.places[i] = None;
        }
        let gram = Gram { left, right };
        let block_length = block_length(scratch_columns);
        Program { before, linear, after, reported, gram, scratch_columns, block_length }
    }

    fn entry(&mut self, value: Id) -> Entry {
        if self.graph.is_scalar(value) {
            self.scalars.push(value);
            Entry::Constant(value)
        } else {
            Entry::Varying(self.place(value))
        }
    }

    fn linear(&mut self, plan: &Plan, states: usize) -> Linear {
        let Some(last) = plan.equations.last() else { return Linear::default() };
        let mut sources = vec![Vec::new(); states];
        let mut entries = vec![Vec::new(); states];
        for &Coefficient { to, from, value } in &plan.matrix {
            sources[to].push(from);
            entries[to].push(self.entry(value));
        }
        let mut columns = vec![None; (last.solution + 1) * states];
        for &Equation { solution, state, forcing, output } in &plan.equations {
            columns[solution * states + state] = Some((self.place(forcing), self.place(output)));
        }
        let row = |to: usize| sources[to].iter().copied().zip(entries[to].iter().copied());
        let group = |members: Vec<usize>| {
            let position = |state: usize| members.iter().position(|&member| member == state);
            let chain = |first: usize, to: usize| {
                let (forcing, output) = columns[first + to]?;
                let inflows = row(to)
                    .filter(|&(from, _)| position(from).is_none())
                    .filter_map(|(from, entry)| Some((entry, columns[first + from]?.1)));
                Some(Chain { carry: first + to, forcing, inflows: inflows.collect(), output })
            };
            let within = |(i, &to): (usize, &usize)| {
                row(to).filter_map(move |(from, entry)| {
                    Some(Link { to: i, from: position(from)?, entry })
                })
            };
            Group {
                size: members.len(),
                entries: members.iter().enumerate().flat_map(within).collect(),
                chains: members
                    .iter()
                    .flat_map(|&to| (0..=last.solution).filter_map(move |i| chain(i * states, to)))
                    .collect(),
            }
        };
        Linear { groups: groups(&sources).into_iter().map(group).collect() }
    }

    /// A scratch column that holds nothing.
    fn fresh(&mut self) -> Place {
        self.free.pop().unwrap_or_else(|| {
            self.scratch_columns += 1;
            Place { store: Store::Scratch, column: self.scratch_columns - 1 }
        })
    }

    /// Schedules a node after what it needs, depth first, so that few columns are live at once.
    fn require(&mut self, root: Id) {
        self.readers[root as usize] += 1;
        self.stack.push((root, None));
        while let Some((id, expanded)) = self.stack.pop() {
            if let Some(form) = expanded {
                self.order.push((id, form));
            } else if !std::mem::replace(&mut self.scheduled[id as usize], true)
                && let Some(form) =
                    (Selector { graph: self.graph, scheduled: &self.scheduled }).form(id)
            {
                let waiting = self.stack.len();
                self.stack.push((id, None));
                form.map(|column| {
                    self.readers[column as usize] += 1;
                    self.stack.push((column, None));
                });
                self.stack[waiting].1 = Some(form);
            }
        }
    }

    fn place(&mut self, id: Id) -> Place {
        let (store, column) = match self.graph.op(id) {
            Op::Column(Source::Data(i)) => (Store::Data, i),
            Op::Column(Source::State(i)) => (Store::Path, 2 * i),
            Op::Column(Source::Adjoint(i)) => (Store::Path, 2 * i + 1),
            _ => {
                let place = self.places[id as usize].unwrap_or_else(|| self.fresh());
                return *self.places[id as usize].insert(place);
            }
        };
        Place { store, column }
    }

    /// Notes that one reader of a node is done, and frees the node's column after the last.
    fn release(&mut self, id: Id) {
        self.readers[id as usize] -= 1;
        if self.readers[id as usize] == 0 {
            self.free.extend(self.places[id as usize]);
        }
    }

    /// Gives an instruction's operands and its result their columns.
    fn emit(&mut self, id: Id, form: &Form<Id>) -> Instruction {
        if let Form::Unary(Function::Recip, _) = form {
            // A reciprocal may have to read its operand twice, so its result needs another column.
            self.place(id);
        }
        // Releasing first lets the result take the place of an operand that nothing reads again.
        let placed = form.map(|column| {
            self.release(column);
            self.place(column)
        });
        form.add_scalars(&mut self.scalars);
        let unused = Place { store: Store::Scratch, column: 0 };
        (if form.is_total() { unused } else { self.place(id) }, placed)
    }
}
