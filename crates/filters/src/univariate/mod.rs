//! One series: any [`Mean`], with any volatility [`Equation`], under any distribution.
//!
//! A row holds the observation, then the mean's regressors, then the volatility's. Its kind is a
//! [`Span`].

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
