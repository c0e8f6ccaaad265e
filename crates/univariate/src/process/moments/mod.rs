//! Unconditional moments of the volatility: Harvey and Chakravarty (2008), §3 and §4, for every equation.

mod custom;
mod exponential;
mod multiplicative;
mod theory;

pub use custom::CustomTheory;
pub use exponential::Exponential;
pub use multiplicative::Multiplicative;
pub use theory::{Theory, innovation_moment};
