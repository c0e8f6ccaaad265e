//! Markov-switching GARCH: Haas, Mittnik and Paolella (2004).

use autodiff::dot;
use dists::internal::symmetric::Small;

use super::last_period::LastPeriod;
use crate::{Chain, Distribution, Real, Residual, Row, Scale, Step};

/// Each regime's variance runs on every date: h′ = ω + (α + γ I(ε < 0))ε² + βh. The state is each h, and then the
/// predicted probability of each regime.
#[derive(Clone, Debug)]
pub struct Switching<R = f64> {
    /// The mean.
    pub mu: R,
    /// Each regime's ω, α, γ and β.
    pub regimes: Vec<[R; 4]>,
    /// The chain.
    pub chain: Chain<R>,
    /// The distribution, which has unit variance.
    pub law: Distribution<R>,
    /// ε² and I(ε < 0)ε² before the sample. The first is also each h.
    pub presample: [R; 2],
}

impl<R: Real> Switching<R> {
    #[inline(always)]
    fn respond(&self, variances: &[R], [square, fall]: [R; 2], next: &mut [R]) {
        for (k, &[omega, alpha, gamma, beta]) in self.regimes.iter().enumerate() {
            next[k] = omega + alpha * square + gamma * fall + beta * variances[k];
        }
    }

    fn expected(&self, state: &[R], next: &mut [R]) {
        let (variances, probabilities) = state.split_at(self.regimes.len());
        let square = dot(variances, probabilities);
        self.respond(variances, [square, square * self.law.lower_variance()], next);
        self.chain.predict(probabilities, &mut next[variances.len()..]);
    }

    #[inline(always)]
    fn last_period(&self, state: &[R], row: Row<R>) -> LastPeriod<R> {
        LastPeriod::of(state, row, self.mu, |state, next| self.expected(state, next))
    }

    #[inline(always)]
    fn update(&self, last: &LastPeriod<R>) -> (Small<R>, R) {
        let (variances, probabilities) = last.state.split_at(self.regimes.len());
        let Some(error) = last.error else { return (probabilities.into(), R::zero()) };
        let of = |&variance: &R| {
            self.law.log_density(Residual { error, scale: Scale::Squared(variance) })
        };
        let (filtered, log_density) =
            Chain::update(probabilities, &variances.iter().map(of).collect::<Small<R>>());
        (filtered, log_density + last.ln_scaling)
    }

    /// The regimes' probabilities given this row too.
    pub fn filtered(&self, state: &[R], row: Row<R>) -> Small<R> {
        self.update(&self.last_period(state, row)).0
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
        self.chain.predict(&self.update(&last).0, &mut next[self.regimes.len()..]);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.update(&self.last_period(state, row)).1
    }
}
