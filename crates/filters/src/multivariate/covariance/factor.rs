//! Uncorrelated GARCH factors: orthogonal GARCH (Alexander, 2001) and the full-factor model
//! (Vrontos, Dellaportas and Politis, 2003).
//!
//! ```text
//! Hₜ      = W diag(σ²ₜ) W′,   fₜ = W⁻¹εₜ
//! σ²ₖ,ₜ₊₁ = ωₖ + αₖf²ₖ,ₜ + βₖσ²ₖ,ₜ
//! ```

use autodiff::{Information, dot, sum};
use linalg_kit::lower_triangle;

use crate::multivariate::filter::{MOST_SERIES_WITH_INFORMATION, MultivariateFilter, Sealed};
use crate::univariate::Equation;
use crate::univariate::volatility;
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Small;

/// H = W Σ W′, where det W = ±1 and each entry of the diagonal Σ, the state, is a GARCH(1,1).
#[derive(Clone, Debug)]
pub struct FactorGarch<R = f64> {
    loadings: Vec<R>,
    weights: Vec<R>,
    equations: Vec<Equation<R>>,
    presample: Vec<R>,
    distribution: Elliptical<R>,
}

impl<R: Real> FactorGarch<R> {
    /// `loadings` is W and `weights` is W⁻¹, both row by row. Each factor has its ω, α and β, and
    /// its variance before the sample.
    pub fn new(
        loadings: &[R],
        weights: &[R],
        equations: &[[R; 3]],
        presample: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        let garch = |&[omega, alpha, beta]: &[R; 3]| volatility::garch(omega, &[alpha], &[beta]);
        Self {
            loadings: loadings.to_vec(),
            weights: weights.to_vec(),
            equations: equations.iter().map(garch).collect(),
            presample: presample.to_vec(),
            distribution,
        }
    }

    /// The squares of the factors W⁻¹ε.
    fn squares(&self, errors: &[R]) -> Small<R> {
        self.weights.chunks(errors.len()).map(|row| dot(row, errors).square()).collect()
    }

    /// Writes the variances that follow these squares of the factors.
    fn respond(&self, state: &[R], squares: &[R], next: &mut [R]) {
        for (k, equation) in self.equations.iter().enumerate() {
            equation.apply(&state[k..=k], &squares[k..=k], None, &mut next[k..=k]);
        }
    }
}

impl<R: Real> Step<R> for FactorGarch<R> {
    fn start(&self, state: &mut [R]) {
        self.respond(&self.presample, &self.presample, state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.respond(state, &self.squares(row.values), next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let squares = self.squares(row.values);
        let quadratic =
            sum(squares.iter().zip(state).map(|(&square, &variance)| square / variance));
        self.distribution.log_density(sum(state.iter().map(|variance| variance.ln())), quadratic)
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        (state.len() <= MOST_SERIES_WITH_INFORMATION)
            .then(|| self.distribution.information(row.values, &self.covariance(state)))
    }
}

impl<R> Sealed for FactorGarch<R> {}

impl<R: Real> MultivariateFilter<R> for FactorGarch<R> {
    fn states(&self) -> usize {
        self.equations.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.distribution
    }

    fn variances(&self, state: &[R]) -> Vec<R> {
        let variance =
            |row: &[R]| sum(row.iter().zip(state).map(|(w, &variance)| w.square() * variance));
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
        let mut next = state.to_vec();
        self.respond(state, state, &mut next);
        Some(next)
    }
}
