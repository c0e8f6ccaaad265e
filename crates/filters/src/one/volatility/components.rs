//! A second, short-run component: Harvey and Chakravarty (2008), §8.

use crate::Real;
use crate::one::equation::{TERMS, Update};
use crate::one::{Equation, News};

impl<R: Real> Equation<R> {
    /// Adds to x a component s′ = persistence × s + Σ weight × news, which starts at zero. The
    /// equation so far becomes that of the long-run component x − s.
    ///
    /// Returns `None` if there is a short-run component already, or more than three distinct terms.
    pub fn with_short_run(mut self, persistence: R, terms: &[(News, R)]) -> Option<Self> {
        let short = self.updates.len();
        let mut update = Update::new([R::zero(); TERMS], [(short, persistence)]);
        for &(term, weight) in terms {
            if !self.terms.contains(&term) {
                self.terms.push(term);
            }
            *update.news.get_mut(self.terms.iter().position(|&known| known == term)?)? = weight;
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

impl<R: Real> Update<R> {
    /// Adds a multiple of another entry's next value.
    pub(super) fn add(&mut self, other: &Self, factor: R) {
        self.news
            .iter_mut()
            .zip(other.news)
            .for_each(|(weight, other)| *weight = *weight + factor * other);
        for &(from, weight) in &other.lags {
            match self.lags.iter_mut().find(|lag| lag.0 == from) {
                Some(lag) => lag.1 = lag.1 + factor * weight,
                None => self.lags.push((from, factor * weight)),
            }
        }
    }
}
