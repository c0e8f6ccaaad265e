//! Dynamic conditional correlation (DCC): Engle (2002).
//!
//! ```text
//! Qₜ₊₁ = (1 − a − b)Q̄ + a zₜzₜ′ + bQₜ
//! Rₜ   = diag(Qₜ)^−½ Qₜ diag(Qₜ)^−½
//! ```
//!
//! The asymmetric DCC of Cappiello, Engle and Sheppard (2006) adds g(ηₜηₜ′ − E ηη′), with η =
//! min(z, 0). The corrected DCC of Aielli (2013) puts the rescaled residuals diag(Qₜ)^½ zₜ in the
//! place of zₜ.

use autodiff::{Information, sum};
use linalg_kit::{lower_triangle, vech_index};

use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::multivariate::missing::{
    self, Expectation, NEGATIVE_PART_VARIANCE, expected_negative_part, split,
};
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Small;
use dists::internal::symmetric::rescaled;

/// Engle (2002): Q′ = (1 − a − b)Q̄ + a zz′ + bQ, rescaled to a correlation. The state is Q.
#[derive(Clone, Debug)]
pub struct Dcc<R = f64> {
    a: R,
    b: R,
    g: Option<R>,
    target: Vec<R>,
    intercept: Vec<R>,
    is_corrected: bool,
    distribution: Elliptical<R>,
}

impl<R: Real> Dcc<R> {
    /// A filter that starts at the target Q̄, which is given as its `vech`.
    pub fn new(a: R, b: R, target: &[R], distribution: Elliptical<R>) -> Self {
        let intercept = target.iter().map(|&x| x * (a + b).complement()).collect();
        Self {
            a,
            b,
            g: None,
            target: target.to_vec(),
            intercept,
            is_corrected: false,
            distribution,
        }
    }

    /// Cappiello, Engle and Sheppard (2006): adds g(ηη′ − `negative_target`), with η = min(z, 0).
    /// The target is the `vech` of the mean of ηη′.
    pub fn asymmetric(mut self, g: R, negative_target: &[R]) -> Self {
        for (intercept, &mean) in self.intercept.iter_mut().zip(negative_target) {
            *intercept = *intercept - g * mean;
        }
        Self { g: Some(g), ..self }
    }

    /// Aielli (2013): the rescaled residuals diag(Q)^½ z take the place of z.
    pub fn corrected(self) -> Self {
        Self { is_corrected: true, ..self }
    }

    /// Writes the next state on a date with missing observations, from the conditional moments of
    /// the rescaled residuals diag(Q)^½ z.
    #[doc(hidden)]
    pub fn advance_expecting(
        &self,
        state: &[R],
        missing: &[R],
        expectation: &Expectation<R>,
        next: &mut [R],
    ) {
        let size = self.distribution.series();
        let unit = |i: usize| {
            if self.is_corrected { R::one() } else { state[vech_index(size, i, i)].sqrt().recip() }
        };
        let units: Vec<R> = (0..size).map(unit).collect();
        let z: Vec<R> =
            expectation.means.iter().zip(&units).map(|(&mean, &unit)| mean * unit).collect();
        let negative_part = |i: usize| {
            // An observed series gets a dummy variance of 1, so that the square root has a finite
            // derivative. Its term is then multiplied by zero.
            let variance = expectation.covariance[vech_index(size, i, i)] * units[i].square()
                + missing[i].complement();
            missing[i] * expected_negative_part(z[i], variance)
                + missing[i].complement() * (z[i] * z[i].negative())
        };
        let negative_parts: Vec<R> = (0..size).map(negative_part).collect();
        for (k, (i, j)) in lower_triangle(size).enumerate() {
            let covariance = expectation.covariance[k] * (units[i] * units[j]);
            next[k] = self.intercept[k] + self.a * (z[i] * z[j] + covariance) + self.b * state[k];
            if let Some(g) = self.g {
                next[k] = next[k]
                    + g * (negative_parts[i] * negative_parts[j]
                        + covariance * NEGATIVE_PART_VARIANCE);
            }
        }
    }

    /// Aielli's rescaled residuals, diag(Q)^½ z.
    #[doc(hidden)]
    pub fn rescaled_residuals(&self, state: &[R], z: &[R]) -> Small<R> {
        z.iter()
            .enumerate()
            .map(|(i, &z)| z * state[vech_index(self.distribution.series(), i, i)].sqrt())
            .collect()
    }
}

impl<R: Real> Step<R> for Dcc<R> {
    fn start(&self, state: &mut [R]) {
        state.copy_from_slice(&self.target);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let (z, missing) = split(row, self.distribution.series());
        if let Some(missing) = missing {
            let expectation = Expectation::new(
                &self.distribution,
                &self.rescaled_residuals(state, z),
                missing,
                state,
            );
            return self.advance_expecting(state, missing, &expectation, next);
        }
        let z: Small<R> =
            if self.is_corrected { self.rescaled_residuals(state, z) } else { z.into() };
        let z = z.as_slice();
        let mut k = 0;
        for (j, &column) in z.iter().enumerate() {
            for &row in &z[j..] {
                next[k] = self.intercept[k] + self.a * (row * column) + self.b * state[k];
                if let Some(g) = self.g {
                    next[k] = next[k] + g * ((row * row.negative()) * (column * column.negative()));
                }
                k += 1;
            }
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        // z′R⁻¹z is computed from Q and the rescaled residuals. That costs N square roots, where
        // turning Q into R would cost N² products.
        let size = self.distribution.series();
        let (z, missing) = split(row, size);
        if let Some(missing) = missing {
            let ln_diagonal =
                (0..size).map(|i| missing[i].complement() * state[vech_index(size, i, i)].ln());
            return Expectation::new(
                &self.distribution,
                &self.rescaled_residuals(state, z),
                missing,
                state,
            )
            .log_density
                + sum(ln_diagonal) * 0.5;
        }
        self.distribution.log_density_of(&self.rescaled_residuals(state, z), state)
            + sum((0..size).map(|i| state[vech_index(size, i, i)].ln())) * 0.5
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(missing::information(&self.distribution, row, &self.covariance(state)))
    }
}

impl<R> Sealed for Dcc<R> {}

impl<R: Real> MultivariateFilter<R> for Dcc<R> {
    fn states(&self) -> usize {
        self.target.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.distribution
    }

    fn accepts_missing(&self) -> bool {
        true
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        rescaled(state, self.distribution.series())
    }
}
