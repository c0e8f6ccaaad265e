//! The estimation of a mean, a volatility equation and a distribution together.

pub(crate) mod conventions;
mod convolution;
mod design;
pub(crate) mod equation_parts;
mod estimate;
mod fourier;
mod guess;
mod likelihood;
mod margin;
mod mean;
mod nesting;
mod recursion;
mod resolved;
mod sample;
mod search;
mod shock_response;
pub(crate) mod standalone;
mod warnings;

pub(crate) use guess::Guess;
pub use resolved::{ResolvedSpec, Term, Volatility};
pub(crate) use sample::Sample;
