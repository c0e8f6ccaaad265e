//! Varying conditional correlation (VCC): Tse and Tsui (2002).
//!
//! ```text
//! Rₜ₊₁ = (1 − a − b)R̄ + aΨₜ + bRₜ
//! ```
//!
//! Ψₜ is the uncentred sample correlation of the latest standardised residuals, up to zₜ.

use autodiff::{Information, sum};
use linalg_kit::lower_triangle;

use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::multivariate::missing::{self, Expectation, split};
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::rescaled;

/// Added to each sum of squares, so that a window of exact zeros gives a correlation of zero, not
/// NaN.
const RIDGE: f64 = 1e-100;

/// Tse and Tsui (2002): R′ = (1 − a − b)R̄ + aΨ + bR, where Ψ is the uncentred correlation of the
/// last `lags` residuals, or R̄ until there are that many.
///
/// The state is R, the number of rows so far, and the earlier residuals from the latest back.
#[derive(Clone, Debug)]
pub struct Vcc<R = f64> {
    a: R,
    b: R,
    target: Vec<R>,
    lags: usize,
    distribution: Elliptical<R>,
    accepts_missing: bool,
}

impl<R: Real> Vcc<R> {
    /// A filter that starts at the target R̄, which is given as its `vech`. There must be at least
    /// as many lags as series.
    pub fn new(a: R, b: R, target: &[R], lags: usize, distribution: Elliptical<R>) -> Self {
        Self { a, b, target: target.to_vec(), lags, distribution, accepts_missing: false }
    }

    /// The same filter, for a sample with missing observations.
    ///
    /// A missing residual is replaced by its conditional expectation, which understates its
    /// products. So the state also carries the sum of the conditional covariances. That sum is
    /// added to the products in Ψ, and decays by the factor 1 − 1/lags in each period.
    pub fn with_missing_observations(self) -> Self {
        Self { accepts_missing: true, ..self }
    }

    /// Writes the next R, where `local` is Ψ. `has_enough` is 1 once the window is full, and before
    /// that 0, which puts R̄ in the place of Ψ.
    #[doc(hidden)]
    pub fn respond(&self, state: &[R], local: &[R], has_enough: R, next: &mut [R]) {
        let a = self.a * has_enough;
        for (k, &target) in self.target.iter().enumerate() {
            next[k] = target + a * (local[k] - target) + self.b * (state[k] - target);
        }
    }

    /// The length of the state without the covariances of missing observations.
    fn core_states(&self) -> usize {
        self.target.len() + 1 + self.distribution.series() * (self.lags - 1)
    }
}

impl<R: Real> Step<R> for Vcc<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::zero());
        state[..self.target.len()].copy_from_slice(&self.target);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let size = self.distribution.series();
        let count = self.target.len();
        let (z, missing) = split(row, size);
        let expected =
            missing.map(|missing| Expectation::new(&self.distribution, z, missing, state));
        let z = expected.as_ref().map_or(z, |expected| &expected.means);
        let (state, imputed) = state.split_at(self.core_states());
        let (next, next_imputed) = next.split_at_mut(self.core_states());
        for k in 0..next_imputed.len() {
            let faded = imputed[k] * (1.0 - 1.0 / self.lags as f64);
            next_imputed[k] =
                expected.as_ref().map_or(faded, |expected| faded + expected.covariance[k]);
        }
        let recent = || std::iter::once(z).chain(state[count + 1..].chunks(size));
        let moment = |(k, (i, j)): (usize, (usize, usize))| {
            let products = sum(recent().map(|z| z[i] * z[j])) + if i == j { RIDGE } else { 0.0 };
            next_imputed.get(k).map_or(products, |&covariance| products + covariance)
        };
        let local =
            rescaled(&lower_triangle(size).enumerate().map(moment).collect::<Vec<R>>(), size);
        // The window is full once lags − 1 rows came before this one. The extra half keeps the
        // comparison of whole numbers away from a tie.
        let has_enough = (R::from(self.lags as f64 - 1.5) - state[count]).negative();
        self.respond(state, &local, has_enough, next);
        next[count] = state[count] + 1.0;
        for (next, &z) in next[count + 1..].iter_mut().zip(recent().flatten()) {
            *next = z;
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        match split(row, self.distribution.series()) {
            (z, Some(missing)) => {
                Expectation::new(&self.distribution, z, missing, state).log_density
            }
            (z, None) => self.distribution.log_density_of(z, state),
        }
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(missing::information(&self.distribution, row, &self.covariance(state)))
    }
}

impl<R> Sealed for Vcc<R> {}

impl<R: Real> MultivariateFilter<R> for Vcc<R> {
    fn states(&self) -> usize {
        self.core_states() + usize::from(self.accepts_missing) * self.target.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.distribution
    }

    fn accepts_missing(&self) -> bool {
        self.accepts_missing
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        state[..self.target.len()].to_vec()
    }
}
