#![doc = include_str!("../README.md")]

mod active_bound;
mod chi_squared;
mod covariance;
mod display;
mod error;
mod estimates;
pub mod hypothesis;
pub mod monte_carlo;
mod natural;
mod number_text;
mod objective;
mod optimise;
mod parts;
mod problem;
pub mod risk;
mod space;
mod taped;
mod two_step;

pub use autodiff::{Real, Recursion, Row, Rows, Step};
pub use covariance::Covariance;
pub use error::Error;
pub use estimates::{Estimate, Estimates};
pub use linalg_kit::Matrix;
pub use objective::Objective;
pub use optimise::Maximum;
pub use problem::Problem;
pub use space::{Constraint, Coordinate, Parameter, Space};

/// What the other scorevol crates need. It may change in any release. Import `ProblemExt` from here for
/// the further methods of [`Problem`].
#[doc(hidden)]
pub mod internal {
    pub use crate::active_bound::ActiveBound;
    pub use crate::number_text::{p_value, significant};
    pub use crate::parts::Part;
    pub use crate::problem::ProblemExt;
    pub use crate::taped::{CrossDerivatives, cross_derivatives};
    pub use crate::two_step::{Stage, gram};
}
