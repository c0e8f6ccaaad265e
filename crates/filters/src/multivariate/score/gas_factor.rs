//! Score-driven factors in the variances: Creal, Koopman and Lucas (2011), as in D'Innocenzo,
//! §3.2.1 and Table 3.3.
//!
//! ```text
//! σ²ᵢ,ₜ = aᵢ + bᵢfₜ
//! fₜ₊₁  = 1 − φ + φfₜ + κsₜ
//! ```
//!
//! s is the score of f divided by its Fisher information. The correlation matrix is constant.

use autodiff::{Information, dot, sum};
use linalg_kit::vech_index;

use super::correlated::Correlated;
use crate::multivariate::filter::{MultivariateFilter, Sealed};
use crate::{Real, Row, Step};
use dists::Elliptical;
use dists::internal::symmetric::Small;
use dists::internal::symmetric::{Ldl, scaled};

/// A series' share in the common factor is proportional to its κ plus this, so that the shares
/// exist when all κ are zero.
const LEAST_SHARE: f64 = 1e-9;

/// Creal, Koopman and Lucas (2011): the variances are a + bf, and f′ = 1 − φ + φf + κs, where s is
/// a score over its information. The state is f, which has mean 1: one for all series, or one for
/// each.
#[derive(Clone, Debug)]
pub struct GasFactor<R = f64> {
    intercepts: Vec<R>,
    loadings: Vec<R>,
    phi: Vec<R>,
    kappa: Vec<R>,
    correlated: Correlated<R>,
    score: Score<R>,
}

/// Which score drives the state.
#[derive(Clone, Debug)]
enum Score<R> {
    /// The score of one common factor. `slopes` holds the derivative of each variance with respect
    /// to it.
    Common { slopes: Vec<R>, fisher: Vec<R> },
    /// The vector of the scores of each series' own f.
    BySeries { inverse_fisher: Vec<R> },
}

impl<R: Real> GasFactor<R> {
    /// One f for all series, with a constant correlation matrix.
    pub fn new(
        intercepts: &[R],
        loadings: &[R],
        phi: R,
        kappa: R,
        correlation: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        let correlated = Correlated::new(correlation, distribution);
        Self {
            intercepts: intercepts.to_vec(),
            loadings: loadings.to_vec(),
            phi: vec![phi],
            kappa: vec![kappa],
            score: Score::Common { slopes: loadings.to_vec(), fisher: correlated.fisher() },
            correlated,
        }
    }

    /// Each series has the variance bf, with its own f, φ and κ. With a common factor, s is the
    /// score of a shift of every f by its κ over the mean κ. Without one, it is the vector of the
    /// scores of all f.
    #[doc(hidden)]
    pub fn by_series(
        [means, phi, kappa]: [&[R]; 3],
        has_factor: bool,
        correlation: &[R],
        distribution: Elliptical<R>,
    ) -> Self {
        let correlated = Correlated::new(correlation, distribution);
        let size = means.len();
        let fisher = correlated.fisher();
        let score = if has_factor {
            let mean_kappa = sum(kappa.iter().copied()) / size as f64 + LEAST_SHARE;
            let slopes =
                (0..size).map(|i| means[i] * (kappa[i] + LEAST_SHARE) / mean_kappa).collect();
            Score::Common { slopes, fisher }
        } else {
            Score::BySeries { inverse_fisher: Ldl::new(&fisher, size).inverse() }
        };
        let intercepts = vec![R::zero(); size];
        Self {
            intercepts,
            loadings: means.to_vec(),
            phi: phi.to_vec(),
            kappa: kappa.to_vec(),
            correlated,
            score,
        }
    }

    /// The standard deviation of each series.
    fn deviations(&self, state: &[R]) -> Small<R> {
        let deviation =
            |i: usize| (self.intercepts[i] + self.loadings[i] * state[i % self.phi.len()]).sqrt();
        (0..self.loadings.len()).map(deviation).collect()
    }

    /// Entry i of the next state, after this scaled score.
    fn respond(&self, state: &[R], i: usize, score: R) -> R {
        self.phi[i].complement() + self.phi[i] * state[i] + self.kappa[i] * score
    }
}

fn divided<R: Real>(x: &[R], by: &[R]) -> Small<R> {
    x.iter().zip(by).map(|(&x, &by)| x / by).collect()
}

impl<R: Real> Step<R> for GasFactor<R> {
    fn start(&self, state: &mut [R]) {
        state[..self.phi.len()].fill(R::one());
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let deviations = self.deviations(state);
        let size = deviations.len();
        let scores = self.correlated.scores(&divided(row.values, &deviations));
        match &self.score {
            Score::Common { slopes, fisher } => {
                // Twice the derivative of each log standard deviation with respect to the factor.
                let slopes = divided(&divided(slopes, &deviations), &deviations);
                let information = sum((0..size).map(|i| {
                    slopes[i] * sum((0..size).map(|j| fisher[vech_index(size, i, j)] * slopes[j]))
                }));
                let score = dot(&slopes, &scores) * 2.0 / information;
                for i in 0..self.phi.len() {
                    next[i] = self.respond(state, i, score);
                }
            }
            Score::BySeries { inverse_fisher } => {
                for (i, row) in inverse_fisher.chunks(size).enumerate() {
                    next[i] = self.respond(state, i, state[i] * dot(row, &scores) * 2.0);
                }
            }
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let deviations = self.deviations(state);
        self.correlated.log_density(
            &divided(row.values, &deviations),
            sum(deviations.iter().map(|x| x.ln())) * 2.0,
        )
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        Some(self.distribution().information(row.values, &self.covariance(state)))
    }
}

impl<R> Sealed for GasFactor<R> {}

impl<R: Real> MultivariateFilter<R> for GasFactor<R> {
    fn states(&self) -> usize {
        self.phi.len()
    }

    fn distribution(&self) -> &Elliptical<R> {
        &self.correlated.distribution
    }

    fn covariance(&self, state: &[R]) -> Vec<R> {
        scaled(&self.correlated.matrix, &self.deviations(state))
    }

    fn expected(&self, state: &[R]) -> Option<Vec<R>> {
        Some((0..self.phi.len()).map(|i| self.respond(state, i, R::zero())).collect())
    }
}
