//! Moving correlations of standardised residuals z.

use autodiff::{Information, sum};
use linalg_kit::{lower_triangle, vech_index};

use super::{Elliptical, Joint, Small, rescaled};
use crate::{Real, Row, Step};

/// Engle (2002): Q′ = (1 − a − b)Q̄ + a zz′ + bQ, rescaled to a correlation. The state is Q.
#[derive(Clone, Debug)]
pub struct Dcc<R = f64> {
    a: R,
    b: R,
    g: Option<R>,
    target: Vec<R>,
    intercept: Vec<R>,
    is_corrected: bool,
    law: Elliptical<R>,
}

impl<R: Real> Dcc<R> {
    /// Started at the target Q̄.
    pub fn new(a: R, b: R, target: Vec<R>, law: Elliptical<R>) -> Self {
        let intercept = target.iter().map(|&x| x * (a + b).complement()).collect();
        Self { a, b, g: None, target, intercept, is_corrected: false, law }
    }

    /// Cappiello, Engle and Sheppard (2006): adds g(ηη′ − `falls`), with η = min(z, 0).
    pub fn asymmetric(mut self, g: R, falls: &[R]) -> Self {
        self.intercept
            .iter_mut()
            .zip(falls)
            .for_each(|(intercept, &mean)| *intercept = *intercept - g * mean);
        Self { g: Some(g), ..self }
    }

    /// Aielli (2013): diag(Q)^½ z takes the place of z.
    pub fn corrected(self) -> Self {
        Self { is_corrected: true, ..self }
    }

    /// diag(Q)^½ z.
    fn stretched(&self, state: &[R], z: &[R]) -> Small<R> {
        z.iter()
            .enumerate()
            .map(|(i, &z)| z * state[vech_index(self.law.series(), i, i)].sqrt())
            .collect()
    }
}

impl<R: Real> Step<R> for Dcc<R> {
    fn start(&self, state: &mut [R]) {
        state.copy_from_slice(&self.target);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let z: Small<R> =
            if self.is_corrected { self.stretched(state, row.values) } else { row.values.into() };
        let (z, mut k) = (z.as_slice(), 0);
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
        let size = self.law.series();
        self.law.log_density_of(&self.stretched(state, row.values), state)
            + sum((0..size).map(|i| state[vech_index(size, i, i)].ln())) * 0.5
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.law.information(row.values, &self.covariance(state)))
    }
}

impl<R: Real> Joint<R> for Dcc<R> {
    fn states(&self) -> usize {
        self.target.len()
    }

    fn law(&self) -> &Elliptical<R> {
        &self.law
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        rescaled(state, self.law.series())
    }
}

/// A step whose sum is Σ z*ᵢz*ⱼ, from which the corrected DCC's target is rescaled. Its state is
/// the two diagonal entries of Q, which do not depend on the target.
#[derive(Clone, Copy, Debug)]
pub struct CorrectedProduct<R> {
    /// The weight of the news.
    pub a: R,
    /// The weight of the past.
    pub b: R,
    /// The two series.
    pub pair: [usize; 2],
}

impl<R: Real> Step<R> for CorrectedProduct<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::one());
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        for (k, i) in self.pair.into_iter().enumerate() {
            next[k] = (self.a + self.b).complement()
                + (self.a * row.values[i].square() + self.b) * state[k];
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        (state[0] * state[1]).sqrt() * (row.values[self.pair[0]] * row.values[self.pair[1]])
    }
}

/// Tse and Tsui (2002): R′ = (1 − a − b)R̄ + aΨ + bR, where Ψ is the uncentred correlation of the last
/// `lags` residuals, or R̄ until there are that many.
///
/// The state is R, the number of rows so far, and the earlier residuals from the latest back.
#[derive(Clone, Debug)]
pub struct Vcc<R = f64> {
    /// The weight of Ψ.
    pub a: R,
    /// The weight of the past.
    pub b: R,
    /// R̄.
    pub target: Vec<R>,
    /// At least the number of series.
    pub lags: usize,
    /// The law of z.
    pub law: Elliptical<R>,
}

impl<R: Real> Step<R> for Vcc<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::zero());
        state[..self.target.len()].copy_from_slice(&self.target);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let (size, count) = (self.law.series(), self.target.len());
        let recent = || std::iter::once(row.values).chain(state[count + 1..].chunks(size));
        // The tiny ridge gives a run of exact zeros a correlation of zero, not NaN.
        let moment = |(i, j): (usize, usize)| {
            sum(recent().map(|z| z[i] * z[j])) + if i == j { 1e-100 } else { 0.0 }
        };
        let local = rescaled(&lower_triangle(size).map(moment).collect::<Vec<R>>(), size);
        let a = self.a * (R::from(self.lags as f64 - 1.5) - state[count]).negative();
        for (k, &target) in self.target.iter().enumerate() {
            next[k] = target + a * (local[k] - target) + self.b * (state[k] - target);
        }
        next[count] = state[count] + 1.0;
        next[count + 1..].iter_mut().zip(recent().flatten()).for_each(|(next, &z)| *next = z);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.law.log_density_of(row.values, state)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.law.information(row.values, &self.covariance(state)))
    }
}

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
