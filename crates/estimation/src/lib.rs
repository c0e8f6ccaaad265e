#![doc = include_str!("../README.md")]

mod covariance;
mod error;
mod estimates;
pub mod hypothesis;
pub mod monte_carlo;
mod objective;
mod optimise;
mod parts;
mod problem;
pub mod risk;
mod space;
mod two_step;

pub use autodiff::{Real, Recursion, Row, Rows, Step};
pub use covariance::Covariance;
pub use error::Error;
pub use estimates::{Estimate, Estimates, significant};
pub use linalg_kit::Matrix;
pub use objective::Objective;
pub use optimise::Maximum;
pub use parts::Part;
pub use problem::Problem;
pub use space::{Constraint, Coordinate, Parameter, Space};
pub use two_step::Stage;
