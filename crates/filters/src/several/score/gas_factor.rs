//! One score-driven factor in all the variances: D'Innocenzo, §3.2.1.

use autodiff::{Information, dot, sum};
use linalg_kit::vech_index;

use super::correlated::Correlated;
use crate::several::joint::{Joint, Sealed};
use crate::several::symmetric::scaled;
use crate::several::{Elliptical, Small};
use crate::{Real, Row, Step};

/// Creal, Koopman and Lucas (2011): the variances are a + bf, and f′ = 1 − φ + φf + κs, where s is the
/// score of f over its information. The state is f, which has mean 1.
#[derive(Clone, Debug)]
pub struct GasFactor<R = f64> {
    intercepts: Vec<R>,
    loadings: Vec<R>,
    phi: R,
    kappa: R,
    correlated: Correlated<R>,
    fisher: Vec<R>,
}

impl<R: Real> GasFactor<R> {
    /// With a constant correlation matrix.
    pub fn new(
        intercepts: &[R],
        loadings: &[R],
        phi: R,
        kappa: R,
        correlation: &[R],
        law: Elliptical<R>,
    ) -> Self {
        let correlated = Correlated::new(correlation, law);
        Self {
            intercepts: intercepts.to_vec(),
            loadings: loadings.to_vec(),
            phi,
            kappa,
            fisher: correlated.fisher(),
            correlated,
        }
    }

    fn deviations(&self, state: &[R]) -> Small<R> {
        self.intercepts
            .iter()
            .zip(&self.loadings)
            .map(|(&a, &b)| (a + b * state[0]).sqrt())
            .collect()
    }

    /// The factor that follows this scaled score.
    fn respond(&self, state: &[R], score: R) -> R {
        self.phi.complement() + self.phi * state[0] + self.kappa * score
    }
}

fn divided<R: Real>(x: &[R], by: &[R]) -> Small<R> {
    x.iter().zip(by).map(|(&x, &by)| x / by).collect()
}

impl<R: Real> Step<R> for GasFactor<R> {
    fn start(&self, state: &mut [R]) {
        state[0] = R::one();
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let deviations = self.deviations(state);
        let size = deviations.len();
        // Twice the derivative of each log standard deviation with respect to f.
        let slopes = divided(&divided(&self.loadings, &deviations), &deviations);
        let information = sum((0..size).map(|i| {
            slopes[i] * sum((0..size).map(|j| self.fisher[vech_index(size, i, j)] * slopes[j]))
        }));
        let scores = self.correlated.scores(&divided(row.values, &deviations));
        next[0] = self.respond(state, dot(&slopes, &scores) * 2.0 / information);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let deviations = self.deviations(state);
        self.correlated.log_density(
            &divided(row.values, &deviations),
            sum(deviations.iter().map(|x| x.ln())) * 2.0,
        )
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.law().information(row.values, &self.covariance(state)))
    }
}

impl<R> Sealed for GasFactor<R> {}

impl<R: Real> Joint<R> for GasFactor<R> {
    fn states(&self) -> usize {
        1
    }

    fn law(&self) -> &Elliptical<R> {
        &self.correlated.law
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        scaled(&self.correlated.matrix, &self.deviations(state))
    }

    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        Some(vec![self.respond(state, R::zero())])
    }
}
