//! Markov-switching GARCH: Haas, Mittnik and Paolella (2004).
//!
//! ```text
//! hₖ,ₜ₊₁ = ωₖ + (αₖ + γₖ I(εₜ < 0)) ε²ₜ + βₖhₖ,ₜ   for every regime k
//! σ²ₜ    = hₖ,ₜ for the regime k that a hidden Markov chain is in
//! ```

use autodiff::dot;
use dists::internal::symmetric::Small;

use super::last_period::LastPeriod;
use crate::{Chain, Distribution, Real, Residual, Row, Scale, Step};

/// The Markov-switching GARCH filter. Every regime's variance is updated on every date. The state
/// is each variance h, and then the predicted probability of each regime.
#[derive(Clone, Debug)]
pub struct Switching<R = f64> {
    /// The mean.
    pub mu: R,
    /// Each regime's ω, α, γ and β.
    pub regimes: Vec<[R; 4]>,
    /// The Markov chain of the regimes.
    pub chain: Chain<R>,
    /// The distribution of the innovations, which has unit variance.
    pub distribution: Distribution<R>,
    /// ε² and I(ε < 0)ε² before the sample. The presample ε² is also each regime's presample
    /// variance.
    pub presample: [R; 2],
}

impl<R: Real> Switching<R> {
    /// Writes each regime's next variance, from ε² and I(ε < 0)ε².
    #[inline(always)]
    fn respond(&self, variances: &[R], [square, negative_square]: [R; 2], next: &mut [R]) {
        for (k, &[omega, alpha, gamma, beta]) in self.regimes.iter().enumerate() {
            next[k] = omega + alpha * square + gamma * negative_square + beta * variances[k];
        }
    }

    /// Writes the next state when the return is missing.
    fn expected(&self, state: &[R], next: &mut [R]) {
        let (variances, probabilities) = state.split_at(self.regimes.len());
        let square = dot(variances, probabilities);
        self.respond(variances, [square, square * self.distribution.lower_variance()], next);
        self.chain.predict(probabilities, &mut next[variances.len()..]);
    }

    #[inline(always)]
    fn last_period(&self, state: &[R], row: Row<R>) -> LastPeriod<R> {
        LastPeriod::of(state, row, self.mu, |state, next| self.expected(state, next))
    }

    /// The filtered probabilities of the regimes, and the log density of the row.
    #[inline(always)]
    fn update(&self, last: &LastPeriod<R>) -> (Small<R>, R) {
        let (variances, probabilities) = last.state.split_at(self.regimes.len());
        let Some(error) = last.error else { return (probabilities.into(), R::zero()) };
        let of = |&variance: &R| {
            self.distribution.log_density(Residual { error, scale: Scale::Squared(variance) })
        };
        let (filtered, log_density) =
            Chain::update(probabilities, &variances.iter().map(of).collect::<Small<R>>());
        (filtered, log_density + last.ln_scaling)
    }

    /// The probabilities of the regimes, given this row and the earlier ones.
    pub fn filtered(&self, state: &[R], row: Row<R>) -> Small<R> {
        let (filtered, _) = self.update(&self.last_period(state, row));
        filtered
    }
}

impl<R: Real> Step<R> for Switching<R> {
    fn start(&self, state: &mut [R]) {
        let (variances, probabilities) = state.split_at_mut(self.regimes.len());
        self.respond(&vec![self.presample[0]; variances.len()], self.presample, variances);
        self.chain.stationary(probabilities);
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let last = self.last_period(state, row);
        let Some(error) = last.error else { return self.expected(state, next) };
        self.respond(&last.state, [error.square(), error.negative() * error.square()], next);
        let (filtered, _) = self.update(&last);
        self.chain.predict(&filtered, &mut next[self.regimes.len()..]);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let (_, log_density) = self.update(&self.last_period(state, row));
        log_density
    }
}
