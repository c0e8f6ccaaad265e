//! Symbolic differentiation, forward and reverse.

use super::{Degree, Graph, Id, ONE, Op, Var, ZERO};
use crate::Function;
use crate::slope::slope;

/// Some output nodes, called the roots, and every node that they depend on.
pub(crate) struct Cone<'g> {
    graph: &'g Graph,
    roots: Vec<Id>,
    /// The roots and their ancestors, in the order of evaluation.
    nodes: Vec<(Id, Op)>,
    /// A derivative for each node of the graph. All zero between calls.
    scratch: Vec<Id>,
}

impl<'g> Cone<'g> {
    pub(crate) fn new(graph: &'g Graph, roots: &[Id]) -> Self {
        let nodes = graph.ancestry(roots);
        let scratch = vec![ZERO; graph.len()];
        Self { graph, roots: roots.to_vec(), nodes, scratch }
    }

    fn slope(&self, function: Function, argument: Id, value: Id) -> Id {
        slope(function, Var::node(self.graph, argument), Var::node(self.graph, value))
            .id(self.graph)
    }

    /// Forward mode: the roots' derivatives when each leaf in `seeds` changes at the rate that is
    /// paired with it.
    pub(crate) fn tangents(&mut self, seeds: &[(Id, Id)]) -> Vec<Id> {
        let graph = self.graph;
        for &(leaf, rate) in seeds {
            self.scratch[leaf as usize] = rate;
        }
        for &(id, op) in &self.nodes {
            let rate = |operand: Id| self.scratch[operand as usize];
            self.scratch[id as usize] = match op {
                Op::Add(a, b) | Op::Mul(a, b) if rate(a) == ZERO && rate(b) == ZERO => continue,
                Op::Add(a, b) => graph.add(rate(a), rate(b)),
                Op::Mul(a, b) => graph.dot([(rate(a), b), (a, rate(b))]),
                Op::Unary(function, a) if rate(a) != ZERO => {
                    graph.mul(self.slope(function, a, id), rate(a))
                }
                _ => continue,
            };
        }
        let rates = self.roots.iter().map(|&root| self.scratch[root as usize]).collect();
        for &(id, _) in &self.nodes {
            self.scratch[id as usize] = ZERO;
        }
        for &(leaf, _) in seeds {
            self.scratch[leaf as usize] = ZERO;
        }
        rates
    }

    /// For each leaf, the partial derivatives of all roots.
    pub(crate) fn partials(&mut self, leaves: &[Id]) -> Vec<Vec<Id>> {
        leaves.iter().map(|&leaf| self.tangents(&[(leaf, ONE)])).collect()
    }

    /// The partial derivatives of the sum of the roots with respect to `columns`, then `inputs`.
    ///
    /// Reverse mode runs through the vectors only. The scalars that it reaches are differentiated
    /// forwards, so that their derivatives stay scalars.
    pub(crate) fn gradient(mut self, columns: &[Id], inputs: &[Id]) -> Vec<Id> {
        let graph = self.graph;
        let mut adjoints = std::mem::take(&mut self.scratch);
        let credit = |adjoints: &mut [Id], id: Id, a: Id, b: Id| {
            if !matches!(graph.op(id), Op::Constant(_) | Op::Given(_)) {
                adjoints[id as usize] = graph.add(adjoints[id as usize], graph.mul(a, b));
            }
        };
        for &root in &self.roots {
            credit(&mut adjoints, root, ONE, ONE);
        }
        let mut frontier = Vec::new();
        for &(id, op) in self.nodes.iter().rev() {
            let adjoint = adjoints[id as usize];
            match op {
                _ if adjoint == ZERO => {}
                _ if graph.is_scalar(id) => frontier.push(id),
                Op::Add(a, b) => {
                    credit(&mut adjoints, a, adjoint, ONE);
                    credit(&mut adjoints, b, adjoint, ONE);
                }
                Op::Mul(a, b) => {
                    credit(&mut adjoints, a, adjoint, b);
                    credit(&mut adjoints, b, adjoint, a);
                }
                Op::Unary(function, a) => {
                    credit(&mut adjoints, a, adjoint, self.slope(function, a, id))
                }
                _ => {}
            }
        }
        let through_scalars =
            Cone::new(graph, &frontier).partials(inputs).into_iter().map(|rates| {
                graph.dot(rates.into_iter().zip(frontier.iter().map(|&id| adjoints[id as usize])))
            });
        columns.iter().map(|&column| adjoints[column as usize]).chain(through_scalars).collect()
    }

    /// The roots with every state replaced by zero.
    pub(crate) fn at_zero_state(mut self) -> Vec<Id> {
        for &(id, op) in &self.nodes {
            let replaced = |operand: Id| self.scratch[operand as usize];
            self.scratch[id as usize] = match op {
                _ if self.graph.degree(id) <= Degree::Data => id,
                Op::Add(a, b) => self.graph.add(replaced(a), replaced(b)),
                Op::Mul(a, b) => self.graph.mul(replaced(a), replaced(b)),
                Op::Unary(function, a) => self.graph.apply(function, replaced(a)),
                _ => ZERO,
            };
        }
        self.roots.iter().map(|&root| self.scratch[root as usize]).collect()
    }
}
