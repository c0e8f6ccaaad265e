//! Several series. A row holds one value for each.
//!
//! Symmetric matrices are stored as their `vech`, and other square ones column by column.

mod correlation;
mod covariance;
mod egas;
mod elliptical;
mod factor;
mod location;
mod regimes;
mod score_factor;
mod symmetric;

use smallvec::SmallVec;

use crate::{Real, Step};
pub use correlation::{CorrectedProduct, Dcc, Vcc};
pub use covariance::{Lag, Map, MultivariateGarch};
pub use egas::{Egas, GasFactor};
pub use elliptical::Elliptical;
pub use factor::FactorGarch;
pub use location::Location;
pub use regimes::{Blocks, Regimes};
pub use score_factor::{CommonFactor, FactorSeries, ScoreFactor};
pub use symmetric::{outer, rescaled, with_unit_diagonal};

/// A value for each series, which for a few series stays off the heap.
type Small<R> = SmallVec<[R; 6]>;

/// The recursion of a model of several series.
pub trait Joint<R: Real>: Step<R> {
    /// The length of the state.
    fn states(&self) -> usize;

    /// The law of the standardised errors.
    fn law(&self) -> &Elliptical<R>;

    /// The covariance of the next observation.
    fn covariance(&self, state: &[R]) -> Vec<R>;

    /// The mean of the next observation.
    fn mean(&self, _state: &[R]) -> Vec<R> {
        vec![R::zero(); self.law().series()]
    }

    /// The expectation of the next state, if it is a linear function of this one.
    fn expected(&self, _state: &[R]) -> Option<Vec<R>> {
        None
    }
}
