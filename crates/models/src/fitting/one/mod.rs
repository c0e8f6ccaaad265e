//! Models of one series: mean × volatility equation × law.

mod centred;
mod convolution;
mod design;
mod estimate;
mod fourier;
mod guess;
mod likelihood;
mod margin;
mod mean;
mod nesting;
pub(crate) mod parts;
mod reaction;
mod sample;
mod search;
pub(crate) mod standalone;
mod sums;
mod variant;
mod warnings;

pub(crate) use guess::Guess;
pub(crate) use margin::Margin;
pub(crate) use sample::Sample;
#[cfg(test)]
pub(crate) use variant::Term;
pub(crate) use variant::{Variant, Volatility};
