//! Multivariate models. [`run`] filters a sample in one call.
//!
//! Each model is built by `new`, and is a [`MultivariateFilter`]. A row holds one value for each
//! series. A symmetric matrix is stored as its `vech`: the lower triangle, column by column. Other
//! square matrices are stored column by column, unless a function says otherwise. In the equations,
//! a prime on the left side marks the next period's value.

mod correlation;
mod covariance;
mod filter;
mod missing;
mod run;
mod score;

pub use correlation::dcc::Dcc;
pub use correlation::regimes::{Blocks, Regimes};
pub use correlation::vcc::Vcc;
pub use covariance::factor::FactorGarch;
pub use covariance::garch::{Lag, Map, MultivariateGarch};
pub use dists::Elliptical;
#[doc(hidden)]
pub use dists::internal::symmetric::{outer, rescaled, with_unit_diagonal};
pub use filter::MultivariateFilter;
/// Another name for [`MultivariateFilter`].
pub use filter::MultivariateFilter as Joint;
#[doc(hidden)]
pub use missing::{Expectation, NEGATIVE_PART_VARIANCE, expected_negative_part};
pub use run::{Filtered, run};
pub use score::egas::Egas;
pub use score::gas_factor::GasFactor;
pub use score::location::Location;
pub use score::score_factor::{CommonFactor, FactorSeries, ScoreFactor};
