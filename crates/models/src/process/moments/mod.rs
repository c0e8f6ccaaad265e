//! Unconditional moments of the volatility: Harvey and Chakravarty (2008), §3 and §4, for every equation.

mod custom;
mod exponential;
mod multiplicative;
mod theory;

pub(crate) use custom::CustomTheory;
pub(crate) use exponential::Exponential;
pub(crate) use multiplicative::Multiplicative;
pub(crate) use theory::{Theory, law_moment};
