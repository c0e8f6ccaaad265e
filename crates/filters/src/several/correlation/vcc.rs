//! Correlations that follow a moving sample correlation.

use autodiff::{Information, sum};
use linalg_kit::lower_triangle;

use crate::several::joint::{Joint, Sealed};
use crate::several::{Elliptical, rescaled};
use crate::{Real, Row, Step};

/// It gives a run of exact zeros a correlation of zero, not NaN.
const RIDGE: f64 = 1e-100;

/// Tse and Tsui (2002): R′ = (1 − a − b)R̄ + aΨ + bR, where Ψ is the uncentred correlation of the last
/// `lags` residuals, or R̄ until there are that many.
///
/// The state is R, the number of rows so far, and the earlier residuals from the latest back.
#[derive(Clone, Debug)]
pub struct Vcc<R = f64> {
    a: R,
    b: R,
    target: Vec<R>,
    lags: usize,
    law: Elliptical<R>,
}

impl<R: Real> Vcc<R> {
    /// Started at the target R̄. There must be at least as many lags as series.
    pub fn new(a: R, b: R, target: &[R], lags: usize, law: Elliptical<R>) -> Self {
        Self { a, b, target: target.to_vec(), lags, law }
    }
}

impl<R: Real> Step<R> for Vcc<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::zero());
        state[..self.target.len()].copy_from_slice(&self.target);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let size = self.law.series();
        let count = self.target.len();
        let recent = || std::iter::once(row.values).chain(state[count + 1..].chunks(size));
        let moment = |(i, j): (usize, usize)| {
            sum(recent().map(|z| z[i] * z[j])) + if i == j { RIDGE } else { 0.0 }
        };
        let local = rescaled(&lower_triangle(size).map(moment).collect::<Vec<R>>(), size);
        // With this row there are enough, if the count so far is at least lags − 1.
        let has_enough = (R::from(self.lags as f64 - 1.5) - state[count]).negative();
        let a = self.a * has_enough;
        for (k, &target) in self.target.iter().enumerate() {
            next[k] = target + a * (local[k] - target) + self.b * (state[k] - target);
        }
        next[count] = state[count] + 1.0;
        for (next, &z) in next[count + 1..].iter_mut().zip(recent().flatten()) {
            *next = z;
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.law.log_density_of(row.values, state)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.law.information(row.values, &self.covariance(state)))
    }
}

impl<R> Sealed for Vcc<R> {}

impl<R: Real> Joint<R> for Vcc<R> {
    fn states(&self) -> usize {
        self.target.len() + 1 + self.law.series() * (self.lags - 1)
    }

    fn law(&self) -> &Elliptical<R> {
        &self.law
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        state[..self.target.len()].to_vec()
    }
}
