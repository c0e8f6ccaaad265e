//! The number type that records arithmetic in an expression graph.
//!
//! No operation here is inlined. A model's step is recorded only once for each fit, so its speed
//! matters little, while every model compiles it.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Graph, Id};
use crate::{Apply, Function, Real};

/// A constant, or a node of a graph.
///
/// It is not an enum because a pair of plain fields is passed in registers, which makes the models'
/// steps shorter and quicker to compile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Var<'g> {
    /// `None` for a constant.
    graph: Option<&'g Graph>,
    /// The node's id, or the bits of the constant.
    bits: u64,
}

impl<'g> Var<'g> {
    pub(crate) fn node(graph: &'g Graph, id: Id) -> Self {
        Self { graph: Some(graph), bits: id.into() }
    }

    pub(crate) fn all(graph: &'g Graph, ids: &[Id]) -> Vec<Self> {
        ids.iter().map(|&id| Self::node(graph, id)).collect()
    }

    /// Its node. A constant is added to the graph.
    pub(crate) fn id(self, graph: &Graph) -> Id {
        match self.graph {
            None => graph.number(self.constant()),
            Some(_) => self.bits as Id,
        }
    }

    pub(crate) fn ids(graph: &Graph, vars: &[Self]) -> Vec<Id> {
        vars.iter().map(|var| var.id(graph)).collect()
    }

    /// The value, if this is a constant.
    pub(crate) fn as_constant(self) -> Option<f64> {
        self.graph.is_none().then(|| self.constant())
    }

    /// The value, which has a meaning only if there is no graph.
    fn constant(self) -> f64 {
        f64::from_bits(self.bits)
    }

    /// Applies `fold` to two constants, and otherwise adds a node by `record`.
    fn combine(
        self,
        other: Self,
        fold: fn(f64, f64) -> f64,
        record: fn(&Graph, Id, Id) -> Id,
    ) -> Self {
        match self.graph.or(other.graph) {
            None => fold(self.constant(), other.constant()).into(),
            Some(graph) => Self::node(graph, record(graph, self.id(graph), other.id(graph))),
        }
    }
}

impl Real for Var<'_> {}

impl Apply for Var<'_> {
    #[inline(never)]
    fn apply(self, function: Function) -> Self {
        match self.graph {
            None => function.value(self.constant()).into(),
            Some(graph) => Self::node(graph, graph.apply(function, self.id(graph))),
        }
    }
}

impl From<f64> for Var<'_> {
    #[inline]
    fn from(value: f64) -> Self {
        Self { graph: None, bits: value.to_bits() }
    }
}

impl Neg for Var<'_> {
    type Output = Self;
    #[inline(never)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// Implements an operator between two `Var`s by the given expression, and from that the operator
/// between a `Var` and an `f64`.
macro_rules! operator {
    ($operator:ident, $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl $operator for Var<'_> {
            type Output = Self;
            #[inline(never)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }

        impl $operator<f64> for Var<'_> {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::from(other))
            }
        }
    };
}

operator!(Add, add, |a, b| a.combine(b, f64::add, Graph::add));
operator!(Mul, mul, |a, b| a.combine(b, f64::mul, Graph::mul));
operator!(Sub, sub, |a, b| a.add(b.neg()));
operator!(Div, div, |a, b| a.mul(b.recip()));
