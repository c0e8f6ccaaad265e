//! The number type that records what is done to it.

use std::ops::{Add, Mul, Neg};

use super::{Graph, Id};
use crate::real::derived_operators;
use crate::{Apply, Function, Real};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Var<'g> {
    Constant(f64),
    Node(&'g Graph, Id),
}

impl<'g> Var<'g> {
    pub(crate) fn all(graph: &'g Graph, ids: &[Id]) -> Vec<Self> {
        ids.iter().map(|&id| Self::Node(graph, id)).collect()
    }

    pub(crate) fn id(self, graph: &Graph) -> Id {
        match self {
            Self::Constant(value) => graph.number(value),
            Self::Node(_, id) => id,
        }
    }

    fn combine(
        self,
        other: Self,
        fold: fn(f64, f64) -> f64,
        record: fn(&Graph, Id, Id) -> Id,
    ) -> Self {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) => Self::Constant(fold(a, b)),
            (Self::Node(graph, _), _) | (_, Self::Node(graph, _)) => {
                Self::Node(graph, record(graph, self.id(graph), other.id(graph)))
            }
        }
    }
}

impl Real for Var<'_> {}

impl Apply for Var<'_> {
    fn apply(self, function: Function) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(function.value(value)),
            Self::Node(graph, id) => Self::Node(graph, graph.apply(function, id)),
        }
    }
}

impl From<f64> for Var<'_> {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl Neg for Var<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Add for Var<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.combine(other, f64::add, Graph::add)
    }
}

impl Mul for Var<'_> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.combine(other, f64::mul, Graph::mul)
    }
}

derived_operators!(['g] Var<'g>);
derived_operators!(['g] Var<'g>, Mul mul);
