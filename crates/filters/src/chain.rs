//! A hidden Markov chain, and Hamilton's (1989) filter of it.

use autodiff::{dot, sum};
use dists::internal::symmetric::Small;

use crate::Real;

/// The chain of every model with regimes.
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

    /// Writes the stationary distribution, by the subtraction-free method of Grassmann, Taksar and Heyman (1985).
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

    /// Writes the next date's probabilities, from this date's.
    #[inline(always)]
    pub fn predict(&self, filtered: &[R], next: &mut [R]) {
        for (next, arriving) in next.iter_mut().zip(self.transitions.chunks(self.count)) {
            *next = dot(arriving, filtered);
        }
    }

    /// The probabilities given a row with these log densities, and the row's own log density.
    #[inline(always)]
    pub fn update(predicted: &[R], logarithms: &[R]) -> (Small<R>, R) {
        if let [only] = logarithms[..] {
            return ([R::one()][..].into(), only);
        }
        // Densities are taken relative to the largest, so that none underflows.
        let largest = logarithms[1..]
            .iter()
            .fold(logarithms[0], |top, &x| top + (x - top) * (top - x).negative())
            .frozen();
        let mut joint: Small<R> = logarithms
            .iter()
            .zip(predicted)
            .map(|(&x, &prior)| (x - largest).exp() * prior)
            .collect();
        let total = sum(joint.iter().copied());
        for probability in &mut joint {
            *probability = *probability / total;
        }
        (joint, total.ln() + largest)
    }
}
