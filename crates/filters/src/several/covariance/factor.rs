//! Uncorrelated GARCH factors: O-GARCH and the full-factor model.

use autodiff::{Information, dot, sum};
use linalg_kit::lower_triangle;

use crate::several::{Elliptical, Joint, Small};
use crate::{Real, Row, Step};

/// H = W Σ W′, where det W = ±1 and each entry of the diagonal Σ, the state, is a GARCH(1,1).
#[derive(Clone, Debug)]
pub struct FactorGarch<R = f64> {
    loadings: Vec<R>,
    weights: Vec<R>,
    equations: Vec<[R; 3]>,
    presample: Vec<R>,
    law: Elliptical<R>,
}

impl<R: Real> FactorGarch<R> {
    /// `loadings` is W and `weights` is W⁻¹, both row by row. Each factor has its ω, α and β, and its
    /// variance before the sample.
    pub fn new(
        loadings: &[R],
        weights: &[R],
        equations: &[[R; 3]],
        presample: &[R],
        law: Elliptical<R>,
    ) -> Self {
        Self {
            loadings: loadings.to_vec(),
            weights: weights.to_vec(),
            equations: equations.to_vec(),
            presample: presample.to_vec(),
            law,
        }
    }

    fn factors(&self, errors: &[R]) -> Small<R> {
        self.weights.chunks(errors.len()).map(|row| dot(row, errors)).collect()
    }

    fn step(&self, state: &[R], squares: impl Iterator<Item = R>) -> impl Iterator<Item = R> {
        self.equations
            .iter()
            .zip(state)
            .zip(squares)
            .map(|((&[omega, alpha, beta], &own), square)| omega + alpha * square + beta * own)
    }
}

impl<R: Real> Step<R> for FactorGarch<R> {
    fn start(&self, state: &mut [R]) {
        state
            .iter_mut()
            .zip(self.step(&self.presample, self.presample.iter().copied()))
            .for_each(|(x, first)| *x = first);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        next.iter_mut()
            .zip(self.step(state, self.factors(row.values).into_iter().map(R::square)))
            .for_each(|(next, x)| *next = x);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let quadratic = sum(self
            .factors(row.values)
            .iter()
            .zip(state)
            .map(|(factor, &variance)| factor.square() / variance));
        self.law.log_density(sum(state.iter().map(|variance| variance.ln())), quadratic)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        (state.len() <= 20).then(|| self.law.information(row.values, &self.covariance(state)))
    }
}

impl<R: Real> Joint<R> for FactorGarch<R> {
    fn states(&self) -> usize {
        self.equations.len()
    }

    fn law(&self) -> &Elliptical<R> {
        &self.law
    }

    fn variances(&self, state: &[R]) -> Vec<R> {
        let variance = |row: &[R]| sum(row.iter().zip(state).map(|(w, &own)| w.square() * own));
        self.loadings.chunks(state.len()).map(variance).collect()
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        let size = state.len();
        lower_triangle(size)
            .map(|(i, j)| {
                sum((0..size)
                    .map(|k| self.loadings[i * size + k] * self.loadings[j * size + k] * state[k]))
            })
            .collect()
    }

    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        Some(self.step(state, state.iter().copied()).collect())
    }
}
