//! The estimation of a mean, a volatility equation and a distribution together.

pub mod conventions;
pub mod convolution;
pub mod design;
pub mod equation_parts;
pub mod estimate;
pub mod fourier;
pub mod guess;
pub mod likelihood;
pub mod margin;
pub mod mean;
pub mod nesting;
pub mod recursion;
pub mod resolved;
pub mod sample;
pub mod search;
pub mod shock_response;
pub mod standalone;
pub mod warnings;

pub use guess::Guess;
pub use resolved::{Term, Variant, Volatility};
pub use sample::Sample;
