//! Models of one series: mean × volatility × distribution.

mod declare;
mod dynamics;
mod likelihood;
mod mean;
mod moments;
mod process;
mod sample;
mod search;
mod spec;
mod stochastic;
#[cfg(test)]
mod tests;
mod volatility;

pub use moments::{Moment, Moments};
pub(crate) use spec::Spec;
