//! The symbols that a user's function is called with.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, Formula, Leaf, MOST_NODES, Node, Unary};

/// The record of the operations on some symbols.
#[derive(Debug, Default)]
pub struct Tape {
    nodes: RefCell<Vec<Node>>,
}

impl Tape {
    /// The first `count` symbols of one kind.
    pub fn symbols(&self, leaf: Leaf, count: usize) -> Vec<Expr<'_>> {
        (0..count).map(|position| self.record(Node::Leaf(leaf, position))).collect()
    }

    /// The formula with these outputs.
    pub fn formula(&self, outputs: &[Expr]) -> Result<Formula, String> {
        let outputs = outputs.iter().map(|output| output.position_on(self)).collect();
        Formula::new(self.nodes.borrow().clone(), outputs)
    }

    fn record(&self, node: Node) -> Expr<'_> {
        let mut nodes = self.nodes.borrow_mut();
        // Recording stops one node beyond the limit, which is enough for the formula to be refused.
        if nodes.len() <= MOST_NODES {
            nodes.push(node);
        }
        Expr { term: Term::Recorded(self, nodes.len() - 1) }
    }
}

/// A number in a model that a user writes. Operations on it are recorded, to be differentiated and
/// run later.
///
/// It has the arithmetic operators, also with an `f64` on either side, and `Expr::from` makes one of a
/// constant. It has no value yet, so [`less`](Self::less) and [`select`](Self::select) take the place of an `if`.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    term: Term<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Term<'a> {
    Number(f64),
    Recorded(&'a Tape, usize),
}

impl From<f64> for Expr<'_> {
    fn from(value: f64) -> Self {
        Self { term: Term::Number(value) }
    }
}

macro_rules! functions {
    ($($(#[$doc:meta])* $method:ident: $function:ident;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $method(self) -> Self {
            self.unary(Unary::$function)
        }
    )*};
}

impl<'a> Expr<'a> {
    fn position_on(self, tape: &Tape) -> usize {
        match self.term {
            Term::Recorded(own, position) if std::ptr::eq(own, tape) => position,
            // A symbol of another tape gets an invalid position, so that the formula is refused.
            Term::Recorded(..) => usize::MAX,
            Term::Number(x) => tape.record(Node::Number(x)).position_on(tape),
        }
    }

    fn unary(self, function: Unary) -> Self {
        match self.term {
            Term::Number(x) => function.of(x).into(),
            Term::Recorded(tape, position) => tape.record(Node::Unary(function, position)),
        }
    }

    fn binary(self, operator: Binary, other: Self) -> Self {
        match (self.term, other.term) {
            (Term::Number(a), Term::Number(b)) => operator.of_numbers(a, b).into(),
            (Term::Recorded(tape, _), _) | (_, Term::Recorded(tape, _)) => {
                tape.record(Node::Binary(operator, self.position_on(tape), other.position_on(tape)))
            }
        }
    }

    functions! {
        /// eˣ.
        exp: Exp;
        /// ln x.
        ln: Log;
        /// ln(1 + x).
        ln_1p: Log1p;
        /// √x.
        sqrt: Sqrt;
        /// tanh x.
        tanh: Tanh;
        /// |x|.
        abs: Abs;
        /// −1, 0 or 1.
        sign: Sign;
        /// ln Γ(x), for x > 0.
        ln_gamma: Gammaln;
    }

    /// x².
    #[must_use]
    pub fn square(self) -> Self {
        self * self
    }

    /// xᵖ. A negative x needs a constant whole p.
    #[must_use]
    pub fn pow(self, power: impl Into<Self>) -> Self {
        self.binary(Binary::Pow, power.into())
    }

    /// 1 if `self` is less than `other`, and otherwise 0.
    #[must_use]
    pub fn less(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Less, other.into())
    }

    /// 1 if `self` is greater than `other`, and otherwise 0.
    #[must_use]
    pub fn greater(self, other: impl Into<Self>) -> Self {
        other.into().less(self)
    }

    /// `then` where `self` is not zero, and elsewhere `otherwise`. The branch that is not chosen
    /// may be undefined.
    #[must_use]
    pub fn select(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        let then = then.into();
        let otherwise = otherwise.into();
        match self.term {
            Term::Number(0.0) => otherwise,
            Term::Number(_) => then,
            Term::Recorded(tape, test) => {
                tape.record(Node::Where(test, then.position_on(tape), otherwise.position_on(tape)))
            }
        }
    }

    /// The larger of the two.
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.less(other).select(other, self)
    }

    /// The smaller of the two.
    #[must_use]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        other.less(self).select(other, self)
    }
}

impl Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<'a, T: Into<Expr<'a>>> $operator<T> for Expr<'a> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.binary(Binary::$operator, other.into())
            }
        }

        impl<'a> $operator<Expr<'a>> for f64 {
            type Output = Expr<'a>;

            fn $method(self, other: Expr<'a>) -> Expr<'a> {
                Expr::from(self).binary(Binary::$operator, other)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);
