//! A second, short-run component: Harvey and Chakravarty (2008), §8.

use crate::Real;
use crate::univariate::equation::Equation;
use crate::univariate::equation::{MAX_TERMS, Update};
use crate::univariate::shock::ShockTerm;

impl<R: Real> Equation<R> {
    /// Adds to x a component s′ = persistence × s + Σ weight × news, which starts at zero. The
    /// equation so far becomes that of the long-run component x − s.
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
            let own = long.lags.iter().find(|lag| lag.0 == 0).map(|lag| (short, -lag.1));
            long.lags.extend(own);
        }
        self.updates[0].add(&update, R::one());
        self.updates.push(update);
        self.short_run.replace(short).is_none().then_some(self)
    }
}
