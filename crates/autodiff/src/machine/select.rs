//! Chooses the instruction that computes a node, and lets it absorb as many of the node's operands
//! as it can.

use super::instruction::{Form, Term};
use crate::Function;
use crate::trace::{Graph, Id, ONE, Op, ZERO};

/// The most products in one instruction.
const TERMS: usize = 4;

/// A scalar and a vector that it multiplies.
type Scaled = (Id, Id);

pub(super) struct Selector<'a> {
    pub(super) graph: &'a Graph,
    /// The nodes that are computed anyway.
    pub(super) scheduled: &'a [bool],
}

impl Selector<'_> {
    /// The instruction that computes a node, or `None` for a column that is already stored.
    pub(super) fn form(&self, id: Id) -> Option<Form<Id>> {
        let graph = self.graph;
        Some(match graph.op(id) {
            Op::Sum(_, vector) => match graph.op(vector) {
                _ if self.scheduled[vector as usize] => Form::Sum(id, vector),
                Op::Mul(x, y) => Form::Dot(id, x, y),
                Op::Unary(Function::Ln, x) => Form::SumLn(id, x),
                _ => Form::Sum(id, vector),
            },
            _ if graph.is_scalar(id) => Form::Fill(id),
            Op::Mul(a, x) if graph.is_scalar(a) => Form::Affine(a, x, ZERO),
            Op::Mul(x, y) => Form::Product(x, y),
            Op::Unary(function, x) => Form::Unary(function, x),
            Op::Add(left, right) => match (graph.factors(left), graph.factors(right)) {
                ((b, ONE), (a, x)) | ((a, x), (b, ONE)) => Form::Affine(a, x, b),
                ((a, x), (b, y)) => {
                    self.products([(a, x), (b, y)]).unwrap_or(Form::Combine(a, x, b, y, ZERO))
                }
            },
            _ => return None,
        })
    }

    /// The two operands of a sum that nothing else reads, each multiplied by the sum's own scalar
    /// factor.
    fn sides(&self, (scale, sum): Scaled) -> Option<[Scaled; 2]> {
        let Op::Add(left, right) = self.graph.op(sum) else { return None };
        let side = |id: Id| match self.graph.factors(id) {
            (_, ONE) => None,
            (ONE, vector) => Some((scale, vector)),
            own => (scale == ONE).then_some(own),
        };
        let is_private = !self.scheduled[sum as usize] && !self.graph.is_shared(sum);
        Some([side(left)?, side(right)?]).filter(|_| is_private)
    }

    /// Adds a product, or a sum of two products, to `terms` if there is room. Returns whether it
    /// did.
    fn take(&self, part: Scaled, terms: &mut Vec<Term<Id>>) -> bool {
        let term = |(a, product): Scaled| match self.graph.op(product) {
            Op::Mul(x, y) if !self.scheduled[product as usize] => Some((a, x, y)),
            _ => None,
        };
        match (term(part), self.sides(part).map(|sides| sides.map(term))) {
            (Some(only), _) if terms.len() < TERMS => terms.push(only),
            (_, Some([Some(p), Some(q)])) if terms.len() + 1 < TERMS => terms.extend([p, q]),
            _ => return false,
        }
        true
    }

    /// One instruction for a sum of some products and one other term, if the sum has that form.
    fn products(&self, sides: [Scaled; 2]) -> Option<Form<Id>> {
        let mut terms = Vec::new();
        let mut rest = None;
        let mut sides = Some(sides);
        while let Some([left, right]) = sides {
            rest = match () {
                () if self.take(right, &mut terms) => Some(left),
                () if self.take(left, &mut terms) => Some(right),
                () => break,
            };
            sides = rest.and_then(|rest| self.sides(rest));
        }
        let (b, z) = rest?;
        Some(match terms[..] {
            [only] => Form::ProductAdd(only, b, z),
            _ => Form::ProductsAdd(terms.into(), b, z),
        })
    }
}
