#![doc = include_str!("../README.md")]

mod columns;
mod dual;
mod function;
mod likelihood;
mod machine;
mod real;
mod recursion;
mod rows;
mod slope;
mod special;
mod trace;

use function::{Apply, Function};

pub use dual::Dual;
pub use likelihood::Likelihood;
pub use real::{Real, dot, sum};
pub use recursion::{Information, Recursion, Row, Step};
pub use rows::Rows;
