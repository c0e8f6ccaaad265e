//! Univariate models: a [`Filter`] combines any [`Mean`], any volatility [`Equation`] and any
//! distribution of the innovations. [`Filter::run`] filters a series in one call.
//!
//! The observation is yₜ = μₜ + εₜ, and the error or shock is εₜ = σₜzₜ, with innovation zₜ. In the
//! equations, a prime marks the next period's value.
//!
//! A row holds the observation, then the mean's regressors, then the volatility's.
//! [`rows`](crate::rows) builds each kind of row, and [`Span`] reads a row's kind.

mod custom;
mod equation;
mod filter;
mod gap;
mod last_period;
mod mean;
mod midas;
mod realised;
mod run;
mod sample_mean;
mod shock;
mod span;
mod step;
mod stochastic;
mod switching;
pub mod volatility;

#[doc(hidden)]
pub use equation::Link;
pub use equation::{Equation, Presample};
pub use filter::Filter;
pub use mean::Mean;
pub use run::Filtered;
#[doc(hidden)]
pub use sample_mean::{Proxy, SampleMean};
pub use shock::ShockTerm;
/// Another name for [`ShockTerm`].
pub use shock::ShockTerm as News;
pub use span::Span;
pub use stochastic::StochasticVolatility;
#[doc(hidden)]
pub use {
    midas::Midas,
    realised::{Measurement, Realised},
    switching::Switching,
};
