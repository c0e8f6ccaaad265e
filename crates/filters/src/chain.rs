//! A hidden Markov chain, and the filter of Hamilton (1989).
//!
//! ```text
//! update:   P(sₜ = k | yₜ, past) ∝ P(sₜ = k | past) f(yₜ | sₜ = k)
//! predict:  P(sₜ₊₁ = j | yₜ, past) = Σₖ pₖⱼ P(sₜ = k | yₜ, past)
//! ```

use autodiff::{dot, sum};
use dists::internal::symmetric::Small;

use crate::Real;

/// The Markov chain of a regime-switching model.
#[derive(Clone, Debug)]
pub struct Chain<R = f64> {
    count: usize,
    /// Column j holds the probabilities of moving to j.
    transitions: Vec<R>,
}

impl<R: Real> Chain<R> {
    /// From the transition matrix, column by column.
    pub fn new(transitions: &[R]) -> Self {
        Self { count: transitions.len().isqrt(), transitions: transitions.to_vec() }
    }

    /// The number of regimes.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The probability of moving from one regime to another.
    pub fn transition(&self, from: usize, to: usize) -> R {
        self.transitions[to * self.count + from]
    }

    /// Writes the stationary distribution, by the subtraction-free method of Grassmann, Taksar and
    /// Heyman (1985).
    pub fn stationary(&self, distribution: &mut [R]) {
        let count = self.count;
        let mut p: Vec<Vec<R>> =
            (0..count).map(|i| (0..count).map(|j| self.transition(i, j)).collect()).collect();
        for k in (1..count).rev() {
            let leaving = sum(p[k][..k].iter().copied());
            for i in 0..k {
                p[i][k] = p[i][k] / leaving;
                for j in 0..k {
                    p[i][j] = p[i][j] + p[i][k] * p[k][j];
                }
            }
        }
        distribution[0] = R::one();
        for k in 1..count {
            distribution[k] = sum((0..k).map(|i| distribution[i] * p[i][k]));
        }
        let total = sum(distribution.iter().copied());
        for probability in distribution {
            *probability = *probability / total;
        }
    }

    /// Writes the predicted probabilities of the regimes at the next date, from the filtered ones
    /// at this date.
    #[inline(always)]
    pub fn predict(&self, filtered: &[R], next: &mut [R]) {
        for (next, arriving) in next.iter_mut().zip(self.transitions.chunks(self.count)) {
            *next = dot(arriving, filtered);
        }
    }

    /// Bayes' rule. From the predicted probabilities and a row's log density in each regime,
    /// returns the filtered probabilities and the log density of the mixture.
    #[inline(always)]
    pub fn update(predicted: &[R], log_densities: &[R]) -> (Small<R>, R) {
        if let [only] = log_densities[..] {
            return ([R::one()][..].into(), only);
        }
        // Densities are taken relative to the largest, so that none underflows.
        let largest = log_densities[1..]
            .iter()
            .fold(log_densities[0], |top, &x| top + (x - top) * (top - x).negative())
            .frozen();
        let mut filtered: Small<R> = log_densities
            .iter()
            .zip(predicted)
            .map(|(&x, &prior)| (x - largest).exp() * prior)
            .collect();
        let total = sum(filtered.iter().copied());
        for probability in &mut filtered {
            *probability = *probability / total;
        }
        (filtered, total.ln() + largest)
    }
}
