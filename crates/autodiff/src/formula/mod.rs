//! Formulas as data: recorded from a user's function, saved as text, and run on any [`Real`](crate::Real).

mod expr;
mod lower;
mod program;
mod text;

pub use expr::{Expr, Tape};
pub use program::{Bound, Program};

/// The most operations in one formula. Its Hessian's graph has tens of nodes for each of them and
/// each parameter.
const MOST_NODES: usize = 4000;

/// The kinds of input that a formula reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Leaf {
    /// A parameter, which is the same for all rows.
    Parameter,
    /// An entry of the state.
    State,
    /// A value of the row.
    Data,
}

#[derive(Clone, Copy, Debug, PartialEq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
enum Unary {
    Neg,
    Exp,
    Log,
    Log1p,
    Sqrt,
    Tanh,
    Abs,
    Sign,
    Gammaln,
}

#[derive(Clone, Copy, Debug, PartialEq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Less,
}

/// One operation. Its operands are the positions of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Node {
    Number(f64),
    Leaf(Leaf, usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// The second operand where the first is not zero, and elsewhere the third.
    Where(usize, usize, usize),
}

/// Some outputs as functions of parameters, a state and a row.
///
/// As text it is a list such as `parameter 0; data 0; mul 0 1; output 2`, which parses back exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    nodes: Vec<Node>,
    outputs: Vec<usize>,
}

impl Formula {
    /// The most operations that a formula may have.
    pub const MOST_OPERATIONS: usize = MOST_NODES;

    fn new(nodes: Vec<Node>, outputs: Vec<usize>) -> Result<Self, String> {
        if nodes.len() > MOST_NODES {
            return Err(too_large());
        }
        for (position, node) in nodes.iter().enumerate() {
            let is_in_order = match *node {
                Node::Number(x) if !x.is_finite() => {
                    return Err(format!("has the number {x}, which is not finite"));
                }
                Node::Number(_) | Node::Leaf(..) => true,
                Node::Unary(_, a) => a < position,
                Node::Binary(_, a, b) => a.max(b) < position,
                Node::Where(a, b, c) => a.max(b).max(c) < position,
            };
            if !is_in_order {
                return Err(format!("uses a result that operation {position} cannot have yet"));
            }
        }
        if outputs.iter().any(|&output| output >= nodes.len()) {
            return Err("has an output that it does not compute".into());
        }
        Ok(Self { nodes, outputs })
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// Whether every input of this kind that the formula reads has a position below `count`.
    pub fn reads_below(&self, kind: Leaf, count: usize) -> bool {
        let is_beyond =
            |node: &Node| matches!(*node, Node::Leaf(leaf, i) if leaf == kind && i >= count);
        !self.nodes.iter().any(is_beyond)
    }
}

/// Like every error message here, this is the end of a sentence that begins with the formula's
/// name.
fn too_large() -> String {
    format!("is too large: a formula may have {MOST_NODES} operations")
}
