//! A second, short-run component of volatility: Harvey and Chakravarty (2008), §8.
//!
//! ```text
//! xₜ   = qₜ + sₜ,   where the long-run component q follows any equation
//! sₜ₊₁ = persistence × sₜ + Σ weight × shock term
//! ```

use crate::Real;
use crate::univariate::equation::Equation;
use crate::univariate::equation::{Lag, MAX_TERMS, Update};
use crate::univariate::shock::ShockTerm;

impl<R: Real> Equation<R> {
    /// Adds to x a component s′ = persistence × s + Σ weight × shock term, which starts at zero.
    /// The equation so far becomes that of the long-run component x − s.
    ///
    /// Returns `None` if there is a short-run component already, or more than three distinct terms.
    pub fn with_short_run(mut self, persistence: R, terms: &[(ShockTerm, R)]) -> Option<Self> {
        let short = self.updates.len();
        let mut update = Update::new([R::zero(); MAX_TERMS], [(short, persistence)]);
        for &(term, weight) in terms {
            if !self.terms.contains(&term) {
                self.terms.push(term);
            }
            *update.shocks.get_mut(self.terms.iter().position(|&known| known == term)?)? = weight;
        }
        for long in &mut self.updates {
            // The long-run component is x − s, so a weight on x gets the opposite weight on s.
            let on_x = long.lags.iter().find(|lag| lag.entry == 0);
            let on_short_run = on_x.map(|lag| Lag { entry: short, weight: -lag.weight });
            long.lags.extend(on_short_run);
        }
        self.updates[0].add(&update, R::one());
        self.updates.push(update);
        self.short_run.replace(short).is_none().then_some(self)
    }
}
