//! Models of one series: mean × volatility × distribution.

mod curves;
mod dynamics;
mod forecast;
mod likelihood;
mod margin;
mod mean;
mod moments;
mod nesting;
mod process;
mod sample;
mod search;
mod spec;
mod stochastic;
#[cfg(test)]
mod tests;
mod volatility;
mod warnings;

pub(crate) use margin::Margin;
pub use moments::{Moment, Moments};
pub(crate) use process::OneSeries;
pub(crate) use spec::Spec;
pub(crate) use stochastic::Stochastic;
