//! The trait that every multivariate filter implements.

use dists::Elliptical;

use crate::{Real, Step};

/// The most series for which the larger models give their Fisher information. Its cost for each
/// parameter grows with the cube of the number of series.
pub(super) const MOST_SERIES_WITH_INFORMATION: usize = 20;

/// Other crates cannot name this trait, so they cannot implement [`MultivariateFilter`], which is
/// therefore free to gain methods.
pub trait Sealed {}

/// The recursion of a multivariate model.
///
/// ```
/// use filters::multivariate::{Dcc, Elliptical, MultivariateFilter};
/// use filters::{Step, rows};
/// let dcc = Dcc::new(0.05, 0.9, &[1.0, 0.3, 1.0], Elliptical::new(2, None));
/// let mut state = vec![0.0; dcc.states()];
/// let mut next = vec![0.0; dcc.states()];
/// dcc.start(&mut state);
/// dcc.advance(&state, rows::observed(&[-2.0, -2.0]), &mut next);
/// assert!(dcc.covariance(&next)[1] > 0.3);    // two negative returns raise the correlation
/// ```
pub trait MultivariateFilter<R: Real>: Step<R> + Sealed {
    /// The length of the state.
    fn states(&self) -> usize;

    /// The distribution of the innovations.
    fn distribution(&self) -> &Elliptical<R>;

    /// Another name for [`Self::distribution`].
    fn law(&self) -> &Elliptical<R> {
        self.distribution()
    }

    /// Whether the filter takes [rows in which some series are missing](crate::rows::partial).
    fn accepts_missing(&self) -> bool {
        false
    }

    /// The covariance of the next observation.
    fn covariance(&self, state: &[R]) -> Vec<R>;

    /// The diagonal of [`Self::covariance`].
    fn variances(&self, state: &[R]) -> Vec<R> {
        let covariance = self.covariance(state);
        let size = self.distribution().series();
        (0..size).map(|i| covariance[linalg_kit::vech_index(size, i, i)]).collect()
    }

    /// The mean of the next observation.
    fn mean(&self, _state: &[R]) -> Vec<R> {
        vec![R::zero(); self.distribution().series()]
    }

    /// The expectation of the next state, if it is a linear function of this one.
    fn expected(&self, _state: &[R]) -> Option<Vec<R>> {
        None
    }
}
