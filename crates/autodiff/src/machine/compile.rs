//! Turns part of a graph into instructions for one table.

use super::columns::{Place, Store};
use super::kernels::Instruction;
use super::linear::{Chain, Entry, Linear};
use crate::Function;
use crate::trace::{Graph, Id, ONE, Op, Source, ZERO};

/// What one pass computes on the rows of one table, besides sums.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// (to, from, value): the matrix of the linear recursion.
    pub(crate) matrix: Vec<(usize, usize, Id)>,
    /// (solution, state, forcing, the column that names the result), ordered by solution.
    pub(crate) chains: Vec<(usize, usize, Id, Id)>,
    /// Values to report for every row.
    pub(crate) reported: Vec<Id>,
}

#[derive(Debug, Default)]
pub(super) struct Program {
    /// Computes what the recursion needs.
    pub(super) before: Vec<Instruction>,
    pub(super) linear: Linear,
    /// Uses the recursion's results.
    pub(super) after: Vec<Instruction>,
    pub(super) reported: Vec<Place>,
}

/// An instruction whose columns are still nodes.
#[derive(Clone, Copy)]
enum Form {
    Stored,
    Fill,
    Affine(Id, Id, Id),
    Combine(Id, Id, Id, Id),
    Product(Id, Id),
    ProductAdd(Id, Id, Id, Id, Id),
    Unary(Function, Id),
    Sum(Id),
    Dot(Id, Id),
    SumLn(Id),
}

impl Form {
    fn columns(self) -> impl Iterator<Item = Id> {
        let (ids, count) = match self {
            Form::Stored | Form::Fill => ([ZERO; 3], 0),
            Form::Affine(_, x, _) | Form::Unary(_, x) | Form::Sum(x) | Form::SumLn(x) => {
                ([x; 3], 1)
            }
            Form::Combine(_, x, _, y) | Form::Product(x, y) | Form::Dot(x, y) => ([x, y, y], 2),
            Form::ProductAdd(_, x, y, _, z) => ([z, x, y], 3),
        };
        ids.into_iter().take(count)
    }
}

pub(super) struct Compiler<'g> {
    graph: &'g Graph,
    /// Nodes in the order of execution.
    order: Vec<(Id, Form)>,
    /// How many instructions still have to read each node.
    readers: Vec<u32>,
    scheduled: Vec<bool>,
    places: Vec<Option<Place>>,
    free: Vec<Place>,
    /// Scratch columns in use by this and earlier programs.
    pub(super) scratch_columns: u32,
    /// The scalars that the instructions read.
    pub(super) scalars: Vec<Id>,
}

impl<'g> Compiler<'g> {
    pub(super) fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            order: Vec::new(),
            readers: vec![0; graph.len()],
            scheduled: vec![false; graph.len()],
            places: vec![None; graph.len()],
            free: Vec::new(),
            scratch_columns: 0,
            scalars: Vec::new(),
        }
    }

    pub(super) fn compile(&mut self, plan: &Plan, states: usize, sums: &[Id]) -> Program {
        let graph = self.graph;
        let varying = plan
            .matrix
            .iter()
            .map(|entry| graph.factors(entry.2).1)
            .filter(|&vector| vector != ONE);
        let inputs: Vec<Id> = varying.chain(plan.chains.iter().map(|chain| chain.2)).collect();
        inputs.iter().for_each(|&id| self.require(id, false));
        let split = self.order.len();
        sums.iter().for_each(|&id| self.require(id, true));
        plan.reported.iter().for_each(|&id| self.require(id, false));

        let order = std::mem::take(&mut self.order);
        let before = order[..split].iter().filter_map(|&(id, form)| self.emit(id, form)).collect();
        let linear = self.linear(plan, states);
        inputs.iter().for_each(|&id| self.release(id));
        let after = order[split..].iter().filter_map(|&(id, form)| self.emit(id, form)).collect();
        let reported = plan.reported.iter().map(|&id| self.place(id)).collect();

        self.free.clear();
        for id in order.iter().map(|step| step.0).chain(plan.chains.iter().map(|chain| chain.3)) {
            let i = id as usize;
            (self.readers[i], self.scheduled[i], self.places[i]) = (0, false, None);
        }
        Program { before, linear, after, reported }
    }

    fn linear(&mut self, plan: &Plan, states: usize) -> Linear {
        let mut matrix = vec![Vec::new(); states];
        for &(to, from, value) in &plan.matrix {
            let (scale, vector) = self.graph.factors(value);
            self.scalars.push(scale);
            matrix[to].push(Entry {
                from,
                scale,
                column: (vector != ONE).then(|| self.place(vector)),
            });
        }
        let chain = |&(solution, state, forcing, output)| Chain {
            solution,
            state,
            forcing: self.place(forcing),
            output: self.place(output),
        };
        let chains = plan.chains.iter().map(chain).collect();
        Linear { matrix, chains, diagonal: plan.matrix.iter().all(|entry| entry.0 == entry.1) }
    }

    /// Schedules a node after what it needs, depth first, so that few columns are live at once.
    fn require(&mut self, root: Id, is_sum: bool) {
        self.readers[root as usize] += 1;
        let mut stack = vec![(root, None)];
        while let Some((id, expanded)) = stack.pop() {
            if let Some(form) = expanded {
                self.order.push((id, form));
            } else if !std::mem::replace(&mut self.scheduled[id as usize], true) {
                let form = if is_sum && id == root { self.sum_form(id) } else { self.form(id) };
                stack.push((id, Some(form)));
                for column in form.columns() {
                    self.readers[column as usize] += 1;
                    stack.push((column, None));
                }
            }
        }
    }

    fn sum_form(&self, id: Id) -> Form {
        let vector = self.graph.op(id).operands()[0].unwrap_or(ZERO);
        match self.graph.op(vector) {
            _ if self.scheduled[vector as usize] => Form::Sum(vector),
            Op::Mul(x, y) => Form::Dot(x, y),
            Op::Unary(Function::Ln, x) => Form::SumLn(x),
            _ => Form::Sum(vector),
        }
    }

    fn form(&self, id: Id) -> Form {
        let graph = self.graph;
        let unscheduled_product = |id: Id| match graph.op(id) {
            Op::Mul(x, y) if !self.scheduled[id as usize] => Some((x, y)),
            _ => None,
        };
        match graph.op(id) {
            _ if graph.is_scalar(id) => Form::Fill,
            Op::Mul(a, x) if graph.is_scalar(a) => Form::Affine(a, x, ZERO),
            Op::Mul(x, y) => Form::Product(x, y),
            Op::Unary(function, x) => Form::Unary(function, x),
            Op::Add(left, right) => match (graph.factors(left), graph.factors(right)) {
                ((b, ONE), (a, x)) | ((a, x), (b, ONE)) => Form::Affine(a, x, b),
                ((a, x), (b, y)) => match (unscheduled_product(x), unscheduled_product(y)) {
                    (_, Some((u, v))) => Form::ProductAdd(b, u, v, a, x),
                    (Some((u, v)), None) => Form::ProductAdd(a, u, v, b, y),
                    (None, None) => Form::Combine(a, x, b, y),
                },
            },
            _ => Form::Stored,
        }
    }

    fn place(&mut self, id: Id) -> Place {
        let (store, column) = match self.graph.op(id) {
            Op::Column(Source::Data(i)) => (Store::Data, i),
            Op::Column(Source::State(i)) => (Store::Path, 2 * i),
            Op::Column(Source::Adjoint(i)) => (Store::Path, 2 * i + 1),
            _ => {
                return *self.places[id as usize].get_or_insert_with(|| {
                    self.free.pop().unwrap_or_else(|| {
                        self.scratch_columns += 1;
                        Place { store: Store::Scratch, column: self.scratch_columns - 1 }
                    })
                });
            }
        };
        Place { store, column }
    }

    fn release(&mut self, id: Id) {
        self.readers[id as usize] -= 1;
        if self.readers[id as usize] == 0 {
            self.free.extend(self.places[id as usize]);
        }
    }

    fn emit(&mut self, id: Id, form: Form) -> Option<Instruction> {
        // Releasing first lets the result take the place of an operand that nothing reads again.
        form.columns().for_each(|column| self.release(column));
        match form {
            Form::Fill => self.scalars.push(id),
            Form::Affine(a, _, b) | Form::Combine(a, _, b, _) | Form::ProductAdd(a, _, _, b, _) => {
                self.scalars.extend([a, b]);
            }
            _ => {}
        }
        let mut at = |id| self.place(id);
        Some(match form {
            Form::Stored => return None,
            Form::Fill => Instruction::Fill(at(id), id),
            Form::Affine(a, x, b) => Instruction::Affine(at(id), a, at(x), b),
            Form::Combine(a, x, b, y) => Instruction::Combine(at(id), a, at(x), b, at(y)),
            Form::Product(x, y) => Instruction::Product(at(id), at(x), at(y)),
            Form::ProductAdd(a, x, y, b, z) => {
                Instruction::ProductAdd(at(id), a, at(x), at(y), b, at(z))
            }
            Form::Unary(function, x) => Instruction::Unary(at(id), function, at(x)),
            Form::Sum(x) => Instruction::Sum(id, at(x)),
            Form::Dot(x, y) => Instruction::Dot(id, at(x), at(y)),
            Form::SumLn(x) => Instruction::SumLn(id, at(x)),
        })
    }
}
