//! Models that users write, other than volatility equations.
//!
//! The state f follows any formula, or the score-driven recursion of Creal, Koopman and Lucas
//! (2013):
//!
//! ```text
//! fₜ₊₁ = ω + φ(fₜ − ω) + κ S(fₜ) ∂ℓₜ/∂fₜ
//! ```
//!
//! Only an [ordinary row](rows::observed) has a density and a score.

use autodiff::{Bound, dot};
use smallvec::{SmallVec, smallvec};

use crate::{Real, Row, Step, rows};

/// A vector with a value for each state. Up to four values need no allocation.
type Few<R> = SmallVec<[R; 4]>;

/// How the state moves.
#[derive(Clone, Debug)]
pub enum Motion<R> {
    /// Creal, Koopman and Lucas (2013): f′ = ω + φ(f − ω) + κ S(f) ∂ℓ/∂f, from f = ω.
    Score {
        /// ω, φ and κ, each with an entry for each state.
        weights: [Vec<R>; 3],
        /// The scaling S(f): one number for all states, one for each state, or a matrix row by row.
        scaling: Option<Bound<R>>,
    },
    /// The state follows the user's own formula.
    Any {
        /// The first state.
        start: Bound<R>,
        /// The next state, from the current state and row.
        step: Bound<R>,
    },
}

/// A user's model at given parameters.
#[derive(Clone, Debug)]
pub struct Custom<R = f64> {
    /// How the state moves.
    pub motion: Motion<R>,
    /// The log density ℓ.
    pub log_density: Bound<R>,
    /// The scores ∂ℓ/∂f.
    pub scores: Bound<R>,
}

impl<R: Real> Custom<R> {
    /// The derivatives of the log density with respect to the state.
    pub fn raw_scores(&self, state: &[R], row: Row<R>) -> Few<R> {
        let mut scores = smallvec![R::zero(); state.len()];
        if row.kind == rows::OBSERVED {
            self.scores.write(state, row.values, &mut scores);
        }
        scores
    }

    /// The [raw scores](Self::raw_scores) multiplied by the scaling S(f), if there is one.
    pub fn scaled(&self, state: &[R], scores: Few<R>) -> Few<R> {
        let Motion::Score { scaling: Some(scaling), .. } = &self.motion else { return scores };
        let mut factors: Few<R> = smallvec![R::zero(); scaling.outputs()];
        scaling.write(state, &[], &mut factors);
        if factors.len() > scores.len() {
            factors.chunks(scores.len()).map(|row| dot(row, &scores)).collect()
        } else {
            factors.iter().cycle().zip(&scores).map(|(&factor, &score)| factor * score).collect()
        }
    }
}

impl<R: Real> Step<R> for Custom<R> {
    fn start(&self, state: &mut [R]) {
        match &self.motion {
            Motion::Score { weights: [omega, ..], .. } => state.copy_from_slice(omega),
            Motion::Any { start, .. } => start.write(&[], &[], state),
        }
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        match &self.motion {
            Motion::Score { weights: [omega, phi, kappa], .. } => {
                let scores = self.scaled(state, self.raw_scores(state, row));
                for i in 0..state.len() {
                    next[i] = omega[i] + phi[i] * (state[i] - omega[i]) + kappa[i] * scores[i];
                }
                // A total over several periods has no known density, so none of them has a score.
                for _ in 1..row.kind {
                    for i in 0..state.len() {
                        next[i] = omega[i] + phi[i] * (next[i] - omega[i]);
                    }
                }
            }
            Motion::Any { step, .. } => step.write(state, row.values, next),
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        if row.kind == rows::OBSERVED {
            self.log_density.value(state, row.values)
        } else {
            R::zero()
        }
    }
}
