#![doc = include_str!("../README.md")]

mod columns;
mod dual;
mod erased;
mod formula;
mod function;
mod jet;
mod likelihood;
mod machine;
mod real;
mod recursion;
mod rows;
mod slope;
mod special;
mod taped;
mod trace;

use function::{Apply, Function};

pub use dual::Dual;
pub use formula::Expr;
#[doc(hidden)]
pub use formula::{Bound, Formula, Leaf, Program, Tape};
#[doc(hidden)]
pub use jet::Jet;
pub use likelihood::Likelihood;
pub use real::{Real, dot, sum};
pub use recursion::{Information, Recursion, Row, Step};
pub use rows::Rows;
#[doc(hidden)]
pub use taped::{Curvature, Taped};
