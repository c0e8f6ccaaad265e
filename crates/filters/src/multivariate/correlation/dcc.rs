//! Dynamic conditional correlations.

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
    /// Started at the target Q̄.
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

    /// Cappiello, Engle and Sheppard (2006): adds g(ηη′ − `falls`), with η = min(z, 0).
    pub fn asymmetric(mut self, g: R, falls: &[R]) -> Self {
        for (intercept, &mean) in self.intercept.iter_mut().zip(falls) {
            *intercept = *intercept - g * mean;
        }
        Self { g: Some(g), ..self }
    }

    /// Aielli (2013): diag(Q)^½ z takes the place of z.
    pub fn corrected(self) -> Self {
        Self { is_corrected: true, ..self }
    }

    /// The step on a date with missing values, from the expectation of diag(Q)^½ z.
    #[doc(hidden)]
    pub fn advance_expecting(
        &self,
        state: &[R],
        missing: &[R],
        found: &Expectation<R>,
        next: &mut [R],
    ) {
        let size = self.distribution.series();
        let unit = |i: usize| {
            if self.is_corrected { R::one() } else { state[vech_index(size, i, i)].sqrt().recip() }
        };
        let units: Vec<R> = (0..size).map(unit).collect();
        let z: Vec<R> = found.means.iter().zip(&units).map(|(&mean, &unit)| mean * unit).collect();
        let fall = |i: usize| {
            // An observed series gets a variance too, only so that the root has a slope.
            let variance = found.covariance[vech_index(size, i, i)] * units[i].square()
                + missing[i].complement();
            missing[i] * expected_negative_part(z[i], variance)
                + missing[i].complement() * (z[i] * z[i].negative())
        };
        let falls: Vec<R> = (0..size).map(fall).collect();
        for (k, (i, j)) in lower_triangle(size).enumerate() {
            let unseen = found.covariance[k] * (units[i] * units[j]);
            next[k] = self.intercept[k] + self.a * (z[i] * z[j] + unseen) + self.b * state[k];
            if let Some(g) = self.g {
                next[k] = next[k] + g * (falls[i] * falls[j] + unseen * NEGATIVE_PART_VARIANCE);
            }
        }
    }

    /// diag(Q)^½ z.
    #[doc(hidden)]
    pub fn rescaled_residuals(&self, state: &[R], z: &[R]) -> Small<R> {
        z.iter()
            .enumerate()
            .map(|(i, &z)| z * state[vech_index(self.distribution.series(), i, i)].sqrt())
            .collect()
    }

    #[doc(hidden)] // former name
    #[inline(always)]
    pub fn stretched(&self, state: &[R], z: &[R]) -> Small<R> {
        self.rescaled_residuals(state, z)
    }
}

impl<R: Real> Step<R> for Dcc<R> {
    fn start(&self, state: &mut [R]) {
        state.copy_from_slice(&self.target);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let (z, missing) = split(row, self.distribution.series());
        if let Some(missing) = missing {
            let found = Expectation::new(
                &self.distribution,
                &self.rescaled_residuals(state, z),
                missing,
                state,
            );
            return self.advance_expecting(state, missing, &found, next);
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
        // Stretching z costs N square roots, where rescaling Q would cost N² products.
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
