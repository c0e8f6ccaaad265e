//! Several series. A row holds one value for each.
//!
//! Symmetric matrices are stored as their `vech`, and other square ones column by column unless it
//! says otherwise. Each model is built by `new`, and is a [`Joint`].

mod correlation;
mod covariance;
mod holes;
mod joint;
mod score;

use dists::internal::symmetric::{self, Small};

pub use correlation::dcc::Dcc;
pub use correlation::regimes::{Blocks, Regimes};
pub use correlation::vcc::Vcc;
pub use covariance::factor::FactorGarch;
pub use covariance::garch::{Lag, Map, MultivariateGarch};
pub use dists::Elliptical;
#[doc(hidden)]
pub use holes::{Expectation, FALLS_SHARE, PARTIAL, expected_fall};
pub use joint::Joint;
pub use score::egas::Egas;
pub use score::gas_factor::GasFactor;
pub use score::location::Location;
pub use score::score_factor::{CommonFactor, FactorSeries, ScoreFactor};
#[doc(hidden)]
pub use symmetric::{outer, rescaled, with_unit_diagonal};
