//! Several series. A row holds one value for each.
//!
//! Symmetric matrices are stored as their `vech`, and other square ones column by column unless it
//! says otherwise. Each model is built by `new`, and is a [`Joint`].

mod correlation;
mod covariance;
mod score;

use dists::internal::symmetric::{self, Small};

use crate::{Real, Step};

pub use correlation::dcc::Dcc;
pub use correlation::regimes::{Blocks, Regimes};
pub use correlation::vcc::Vcc;
pub use covariance::factor::FactorGarch;
pub use covariance::garch::{Lag, Map, MultivariateGarch};
pub use dists::Elliptical;
pub use score::egas::Egas;
pub use score::gas_factor::GasFactor;
pub use score::location::Location;
pub use score::score_factor::{CommonFactor, FactorSeries, ScoreFactor};
#[doc(hidden)]
pub use symmetric::{outer, rescaled, with_unit_diagonal};

/// The recursion of a model of several series.
///
/// ```
/// use filters::several::{Dcc, Elliptical, Joint};
/// use filters::{Row, Step};
/// let dcc = Dcc::new(0.05, 0.9, &[1.0, 0.3, 1.0], Elliptical::new(2, None));
/// let (mut state, mut next) = (vec![0.0; dcc.states()], vec![0.0; dcc.states()]);
/// dcc.start(&mut state);
/// dcc.advance(&state, Row { kind: 0, values: &[-2.0, -2.0] }, &mut next);
/// assert!(dcc.covariance(&next)[1] > 0.3);    // a joint fall raises the correlation
/// ```
pub trait Joint<R: Real>: Step<R> + sealed::Sealed {
    /// The length of the state.
    fn states(&self) -> usize;

    /// The law of the standardised errors.
    fn law(&self) -> &Elliptical<R>;

    /// The covariance of the next observation.
    fn covariance(&self, state: &[R]) -> Vec<R>;

    /// The diagonal of [`Self::covariance`].
    fn variances(&self, state: &[R]) -> Vec<R> {
        let (covariance, size) = (self.covariance(state), self.law().series());
        (0..size).map(|i| covariance[linalg_kit::vech_index(size, i, i)]).collect()
    }

    /// The mean of the next observation.
    fn mean(&self, _state: &[R]) -> Vec<R> {
        vec![R::zero(); self.law().series()]
    }

    /// The expectation of the next state, if it is a linear function of this one.
    fn expected(&self, _state: &[R]) -> Option<Vec<R>> {
        None
    }
}

mod sealed {
    pub trait Sealed {}

    impl<R> Sealed for super::Dcc<R> {}
    impl<R> Sealed for super::Egas<R> {}
    impl<R> Sealed for super::FactorGarch<R> {}
    impl<R> Sealed for super::GasFactor<R> {}
    impl<R> Sealed for super::Location<R> {}
    impl<R> Sealed for super::MultivariateGarch<R> {}
    impl<R> Sealed for super::Regimes<R> {}
    impl<R> Sealed for super::ScoreFactor<R> {}
    impl<R> Sealed for super::Vcc<R> {}
}
