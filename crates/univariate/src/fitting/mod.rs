//! The estimation of a mean, a volatility equation and a distribution together.

pub mod conventions;
pub mod convolution;
pub mod design;
pub mod estimate;
pub mod fourier;
pub mod guess;
pub mod likelihood;
pub mod margin;
pub mod mean;
pub mod nesting;
pub mod parts;
pub mod reaction;
pub mod sample;
pub mod search;
pub mod standalone;
pub mod sums;
pub mod variant;
pub mod warnings;

pub use guess::Guess;
pub use sample::Sample;
pub use variant::{Term, Variant, Volatility};
