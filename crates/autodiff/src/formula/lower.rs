//! Lowering: translates a formula into the graph's operations, which have no branches.
//!
//! `where(c, a, b)` becomes ca + (1 − c)b. For that sum and its derivatives to stay finite, each function
//! within a branch takes the argument 1 wherever that branch is not chosen.

use rustc_hash::FxHashMap;

use super::{Binary, Formula, Leaf, MOST_NODES, Node, Unary, too_large};
use crate::trace::{Graph, Id, ONE, Op, Var};
use crate::{Function, Real};

/// An operation is lowered once for each branch that it lies in. This limits the total, which
/// nested branches could make huge.
const MOST_LOWERED: usize = 2 * MOST_NODES;

/// The kinds of leaf take turns among the graph's inputs.
pub(super) const LEAVES: [Leaf; 3] = [Leaf::Parameter, Leaf::State, Leaf::Data];

pub(super) fn leaf_id(graph: &Graph, leaf: Leaf, position: usize) -> Id {
    graph.input(LEAVES.len() * position + leaf as usize)
}

impl Unary {
    pub(super) fn of<R: Real>(self, x: R) -> R {
        match self {
            Self::Neg => -x,
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Log1p => x.apply(Function::Ln1p),
            Self::Sqrt => x.sqrt(),
            Self::Tanh => x.apply(Function::Tanh),
            Self::Abs => x.abs(),
            Self::Sign => x.sign(),
            Self::Gammaln => x.ln_gamma(),
        }
    }

    fn is_always_finite(self) -> bool {
        matches!(self, Self::Neg | Self::Tanh | Self::Abs | Self::Sign)
    }
}

impl Binary {
    pub(super) fn of_numbers(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.powf(b),
            Self::Less => f64::from(a < b),
        }
    }
}

fn whole_power(x: Var, count: u32) -> Var {
    match count {
        0 => Var::one(),
        _ if count.is_multiple_of(2) => whole_power(x, count / 2).square(),
        _ => whole_power(x, count - 1) * x,
    }
}

/// An operation, and the node that is 1 where its value is used and 0 elsewhere.
type Key = (usize, Id);

struct Lowering<'g> {
    formula: &'g Formula,
    graph: &'g Graph,
    done: FxHashMap<Key, Var<'g>>,
}

impl<'g> Lowering<'g> {
    /// Lowers one operation. The error names an operand that must be lowered first.
    fn lower(&self, (position, used): Key) -> Result<Var<'g>, Key> {
        let graph = self.graph;
        let is_used = Var::node(graph, used);
        let within = |a: usize, used: Var| {
            let key = (a, used.id(graph));
            self.done.get(&key).copied().ok_or(key)
        };
        let value = |a: usize| within(a, is_used);
        let safe = |x: Var<'g>| if used == ONE { x } else { is_used * x + is_used.complement() };
        Ok(match self.formula.nodes[position] {
            Node::Number(x) => x.into(),
            Node::Leaf(leaf, i) => Var::node(graph, leaf_id(graph, leaf, i)),
            Node::Unary(function, a) if function.is_always_finite() => function.of(value(a)?),
            Node::Unary(function, a) => function.of(safe(value(a)?)),
            Node::Binary(operator, a, b) => match (operator, value(a)?, value(b)?) {
                (Binary::Add, a, b) => a + b,
                (Binary::Sub, a, b) => a - b,
                (Binary::Mul, a, b) => a * b,
                (Binary::Div, a, b) if b.as_constant().is_some() => a / b,
                (Binary::Div, a, b) => a / safe(b),
                (Binary::Less, a, b) => (a - b).negative(),
                (Binary::Pow, x, power) => match power.as_constant() {
                    Some(p) if f64::from(p as u32) == p => whole_power(x, p as u32),
                    _ => self.power(safe(x), power),
                },
            },
            Node::Where(test, a, b) => {
                let is_first = value(test)?.sign().abs();
                let is_second = is_first.complement();
                is_first * within(a, is_used * is_first)?
                    + is_second * within(b, is_used * is_second)?
            }
        })
    }

    fn power(&self, x: Var<'g>, power: Var<'g>) -> Var<'g> {
        match (self.graph.op(x.id(self.graph)), power.as_constant()) {
            (_, Some(0.5)) => x.sqrt(),
            (_, Some(p)) if f64::from(-p as u32) == -p => whole_power(x, -p as u32).recip(),
            (Op::Unary(Function::Abs | Function::Exp | Function::Sqrt, _), _) => x.abs_pow(power),
            // The square root is 1 for x ≥ 0. For a negative x it is NaN, as the power should be.
            _ => x.abs_pow(power) * (x.negative() * 2.0).complement().sqrt(),
        }
    }
}

/// The graph's node for each output. It uses an explicit stack, since a formula may be thousands of
/// operations deep.
pub(super) fn lower(formula: &Formula, graph: &Graph) -> Result<Vec<Id>, String> {
    let mut lowering = Lowering { formula, graph, done: FxHashMap::default() };
    let mut pending: Vec<Key> = formula.outputs.iter().map(|&output| (output, ONE)).collect();
    while let Some(key) = pending.pop() {
        match lowering.lower(key) {
            Ok(value) => _ = lowering.done.insert(key, value),
            Err(operand) => pending.extend([key, operand]),
        }
        if lowering.done.len() > MOST_LOWERED {
            return Err(too_large());
        }
    }
    Ok(formula.outputs.iter().map(|&output| lowering.done[&(output, ONE)].id(graph)).collect())
}
