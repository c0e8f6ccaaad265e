//! Records a step as an expression graph, and differentiates that graph symbolically.

mod derive;
mod graph;
mod var;

pub(crate) use derive::Cone;
pub(crate) use graph::{Degree, Graph, Id, ONE, Op, Source, ZERO};
pub(crate) use var::Var;
