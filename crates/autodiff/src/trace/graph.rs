//! The expression graph. Equal expressions are one node, and operands precede their users.
//!
//! A node is a *scalar*, the same for every row, or a *vector*, with a value for each row. Scalar
//! factors are moved outside products and sums, where they cost nothing for each row.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::Function;

pub(crate) type Id = u32;
pub(crate) const ZERO: Id = 0;
pub(crate) const ONE: Id = 1;

/// The initial capacity, which is enough for the step of a univariate model.
const USUAL_NODES: usize = 112;
/// The initial capacity of a list of ancestors, which is enough for most single expressions.
const USUAL_ANCESTORS: usize = 40;
/// How many levels of a sum are searched for a logarithm. A total of logarithms is cheap, since
/// many rows can share the logarithm of their product.
const LOGARITHM_DEPTH: usize = 4;

/// A column that is given to a pass, or that its linear recursion produces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Data(u32),
    State(u32),
    /// The derivative of all later rows' terms with respect to one entry of the next state.
    Adjoint(u32),
    /// One entry of dx/dθ.
    Sensitivity(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Constant(u64),
    /// A constant that may come from the data. The graph holds only its position among the
    /// *givens*, so that one model on different data has equal graphs.
    Given(u32),
    Input(u32),
    Column(Source),
    Add(Id, Id),
    /// If just one operand is a scalar, it is the first, and the second has no scalar factor.
    Mul(Id, Id),
    Unary(Function, Id),
    /// A vector's total over the rows of one table.
    Sum(u32, Id),
}

impl Op {
    /// Visits the operands. A total counts as having none, because a pass computes it and it is
    /// then read like an input.
    #[inline(always)]
    fn for_operands(self, mut visit: impl FnMut(Id)) {
        match self {
            Op::Add(a, b) | Op::Mul(a, b) => {
                visit(a);
                visit(b);
            }
            Op::Unary(_, a) => visit(a),
            Op::Constant(_) | Op::Given(_) | Op::Input(_) | Op::Column(_) | Op::Sum(..) => {}
        }
    }
}

/// What a node varies with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Degree {
    Scalar,
    /// A vector that does not depend on the state.
    Data,
    /// Affine in the state.
    Linear,
    Nonlinear,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    store: RefCell<Store>,
}

/// Graphs are equal if their structure is, whatever the values of their givens.
impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.store.borrow().nodes == other.store.borrow().nodes
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Node {
    op: Op,
    degree: Degree,
}

#[derive(Clone, Debug)]
struct Store {
    nodes: Vec<Node>,
    /// Sums and products, which are most nodes, by a key that is quick to hash and compare.
    pairs: FxHashMap<u64, Id>,
    others: FxHashMap<Op, Id>,
    /// How many nodes have each one as an operand.
    users: Vec<u32>,
    /// The tables' lengths, and then the numbers of the step.
    givens: Vec<f64>,
    /// The node of each number of the step, by its bits.
    numbers: FxHashMap<u64, Id>,
}

impl Graph {
    /// An empty graph, for tables of these lengths.
    pub(crate) fn new(lengths: impl Iterator<Item = usize>) -> Self {
        let store = Store {
            nodes: Vec::with_capacity(USUAL_NODES),
            pairs: FxHashMap::with_capacity_and_hasher(USUAL_NODES, Default::default()),
            others: FxHashMap::with_capacity_and_hasher(USUAL_NODES / 2, Default::default()),
            users: Vec::with_capacity(USUAL_NODES),
            givens: lengths.map(|length| length as f64).collect(),
            numbers: FxHashMap::with_capacity_and_hasher(USUAL_NODES / 8, Default::default()),
        };
        let graph = Self { store: RefCell::new(store) };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    pub(crate) fn len(&self) -> usize {
        self.store.borrow().nodes.len()
    }

    pub(crate) fn op(&self, id: Id) -> Op {
        self.store.borrow().nodes[id as usize].op
    }

    pub(crate) fn degree(&self, id: Id) -> Degree {
        self.store.borrow().nodes[id as usize].degree
    }

    pub(crate) fn is_shared(&self, id: Id) -> bool {
        self.store.borrow().users[id as usize] > 1
    }

    pub(crate) fn is_scalar(&self, id: Id) -> bool {
        self.degree(id) == Degree::Scalar
    }

    /// The roots and what they depend on, in the order of evaluation.
    pub(crate) fn ancestry(&self, roots: &[Id]) -> Vec<(Id, Op)> {
        let nodes = &self.store.borrow().nodes;
        let mut reached = vec![false; roots.iter().max().map_or(0, |&last| last as usize + 1)];
        for &root in roots {
            reached[root as usize] = true;
        }
        let mut found = Vec::with_capacity(reached.len().min(USUAL_ANCESTORS));
        for id in (0..reached.len()).rev() {
            if reached[id] {
                nodes[id].op.for_operands(|operand| reached[operand as usize] = true);
                found.push((id as Id, nodes[id].op));
            }
        }
        found.reverse();
        found
    }

    /// The node of an operation, which is added unless it exists.
    #[inline(always)]
    fn intern(&self, op: Op, degree: Degree) -> Id {
        let Store { nodes, pairs, others, users, .. } = &mut *self.store.borrow_mut();
        let push = || {
            nodes.push(Node { op, degree });
            users.push(0);
            op.for_operands(|operand| users[operand as usize] += 1);
            (nodes.len() - 1) as Id
        };
        let key = |a: Id, b: Id| u64::from(a) << 32 | u64::from(b);
        match op {
            Op::Add(a, b) => *pairs.entry(key(a, b)).or_insert_with(push),
            Op::Mul(a, b) => *pairs.entry(!key(a, b)).or_insert_with(push),
            _ => *others.entry(op).or_insert_with(push),
        }
    }

    pub(crate) fn constant(&self, value: f64) -> Id {
        // Adding zero turns −0 into 0.
        self.intern(Op::Constant((value + 0.0).to_bits()), Degree::Scalar)
    }

    /// The node of a constant in a step. Small multiples of ½ belong to the formula, and can
    /// simplify it. Any other value becomes a given.
    pub(crate) fn number(&self, value: f64) -> Id {
        if f64::from((2.0 * value) as i8) == 2.0 * value {
            return self.constant(value);
        }
        if let Some(&id) = self.store.borrow().numbers.get(&value.to_bits()) {
            return id;
        }
        let index = self.store.borrow().givens.len();
        let id = self.intern(Op::Given(index as u32), Degree::Scalar);
        let mut store = self.store.borrow_mut();
        store.givens.push(value);
        store.numbers.insert(value.to_bits(), id);
        id
    }

    /// The value of each [`Op::Given`].
    pub(crate) fn givens(&self) -> Vec<f64> {
        self.store.borrow().givens.clone()
    }

    pub(crate) fn input(&self, index: usize) -> Id {
        self.intern(Op::Input(index as u32), Degree::Scalar)
    }

    pub(crate) fn column(&self, source: Source) -> Id {
        let degree = if matches!(source, Source::State(_)) { Degree::Linear } else { Degree::Data };
        self.intern(Op::Column(source), degree)
    }

    pub(crate) fn columns(&self, count: usize, source: fn(u32) -> Source) -> Vec<Id> {
        (0..count as u32).map(|i| self.column(source(i))).collect()
    }

    fn known(&self, id: Id) -> Option<f64> {
        if let Op::Constant(bits) = self.op(id) { Some(f64::from_bits(bits)) } else { None }
    }

    /// Splits a node into a scalar and a vector, whose product it is. The vector of a scalar is
    /// `ONE`.
    pub(crate) fn factors(&self, id: Id) -> (Id, Id) {
        match self.op(id) {
            _ if self.is_scalar(id) => (id, ONE),
            Op::Mul(a, b) if self.is_scalar(a) => (a, b),
            _ => (ONE, id),
        }
    }

    pub(crate) fn add(&self, a: Id, b: Id) -> Id {
        let (a, b) = (a.min(b), a.max(b));
        if a == ZERO {
            return b;
        }
        if let (Some(a), Some(b)) = (self.known(a), self.known(b)) {
            return self.constant(a + b);
        }
        let (scale_a, vector_a) = self.factors(a);
        let (scale_b, vector_b) = self.factors(b);
        if vector_a != ONE && vector_a == vector_b {
            return self.mul(self.add(scale_a, scale_b), vector_a);
        }
        if vector_a != ONE && vector_b != ONE && scale_a != ONE && scale_a == scale_b {
            return self.mul(scale_a, self.add(vector_a, vector_b));
        }
        self.intern(Op::Add(a, b), self.degree(a).max(self.degree(b)))
    }

    pub(crate) fn mul(&self, a: Id, b: Id) -> Id {
        if a.min(b) <= ONE {
            return self.product(a, b);
        }
        let (scale_a, vector_a) = self.factors(a);
        let (scale_b, vector_b) = self.factors(b);
        self.product(self.product(scale_a, scale_b), self.product(vector_a, vector_b))
    }

    /// The product of two nodes, neither of which is a vector with a scalar factor.
    fn product(&self, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (ZERO, _) => return ZERO,
            (ONE, other) => return other,
            _ => {}
        }
        if let (Some(a), Some(b)) = (self.known(a), self.known(b)) {
            return self.constant(a * b);
        }
        // x·sign(x), which the derivative of |x| often gives.
        if self.op(a.max(b)) == Op::Unary(Function::Sign, a.min(b)) {
            return self.apply(Function::Abs, a.min(b));
        }
        // The operand of the lower degree comes first.
        let (a, b) = if (self.degree(a), a) <= (self.degree(b), b) { (a, b) } else { (b, a) };
        let low = self.degree(a);
        let high = self.degree(b);
        self.intern(Op::Mul(a, b), if low >= Degree::Linear { Degree::Nonlinear } else { high })
    }

    pub(crate) fn apply(&self, function: Function, a: Id) -> Id {
        match (function, self.op(a), self.degree(a)) {
            (_, Op::Constant(bits), _) => self.constant(function.value(f64::from_bits(bits))),
            (Function::Ln, Op::Unary(Function::Exp, x), _) => x,
            (_, _, Degree::Linear) => self.intern(Op::Unary(function, a), Degree::Nonlinear),
            (_, _, degree) => self.intern(Op::Unary(function, a), degree),
        }
    }

    /// Σ aᵢbᵢ.
    pub(crate) fn dot(&self, pairs: impl IntoIterator<Item = (Id, Id)>) -> Id {
        pairs.into_iter().fold(ZERO, |total, (a, b)| self.add(total, self.mul(a, b)))
    }

    /// The total of a node over the rows of a table. A sum is split into its terms `depth` levels
    /// down, since the total of a product needs no column for the product. It is split further if
    /// that reaches a logarithm.
    pub(crate) fn total(&self, table: usize, id: Id, depth: usize) -> Id {
        let (scale, vector) = self.factors(id);
        let total = match self.op(vector) {
            _ if vector == ONE => self.intern(Op::Given(table as u32), Degree::Scalar),
            Op::Add(a, b) if depth > 0 || self.has_logarithm(vector, LOGARITHM_DEPTH) => {
                let [a, b] = [a, b].map(|term| self.total(table, term, depth.saturating_sub(1)));
                self.add(a, b)
            }
            _ => self.intern(Op::Sum(table as u32, vector), Degree::Scalar),
        };
        self.mul(scale, total)
    }

    /// Whether a logarithm is among the terms of a sum, down to some depth.
    fn has_logarithm(&self, id: Id, depth: usize) -> bool {
        let vector = self.factors(id).1;
        match self.op(vector) {
            Op::Unary(Function::Ln, _) => true,
            Op::Add(a, b) if depth > 0 => {
                self.has_logarithm(a, depth - 1) || self.has_logarithm(b, depth - 1)
            }
            _ => false,
        }
    }
}
