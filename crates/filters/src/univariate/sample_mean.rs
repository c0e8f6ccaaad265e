//! The sample means of shock terms, which give a volatility equation its presample values.

use super::mean::Mean;
use super::shock::Context;
use super::shock::ShockTerm;
use super::span::Span;
use crate::{Distribution, Real, Residual, Row, Step};

/// What stands in for the error before the volatility is known.
#[derive(Clone, Debug)]
pub enum Proxy<R> {
    /// The error of this mean, without any premium for volatility.
    Error(Mean<R>),
    /// The first difference over √2, for a moving level. The value is the first observation.
    Difference(f64),
}

impl<R: Real> Proxy<R> {
    /// The length of the state.
    pub fn states(&self) -> usize {
        if let Self::Error(mean) = self { mean.states() } else { 1 }
    }
}

/// A [`Step`] whose "log densities" add up to the sample mean of an
/// [observable](ShockTerm::is_observable) shock term. In that form the mean is differentiated like
/// a likelihood.
///
/// A return over n periods counts as n errors of size e/√n, so that the mean square is Σe² over the
/// number of periods.
#[derive(Clone, Debug)]
pub struct SampleMean<R> {
    proxy: Proxy<R>,
    term: ShockTerm,
    context: Context<R>,
    periods: f64,
}

impl<R: Real> SampleMean<R> {
    /// The mean of `term`, at the equation's `power`, over this many observed periods.
    pub fn new(proxy: Proxy<R>, term: ShockTerm, power: R, periods: usize) -> Self {
        let periods =
            if let Proxy::Difference(_) = proxy { periods.max(2) - 1 } else { periods } as f64;
        let distribution =
            Distribution::unchecked(dists::Family::Normal, dists::Scaling::UnitVariance, &[]);
        Self { proxy, term, context: Context::new(distribution, power, &[term]), periods }
    }

    /// Writes the next state, and returns the row's error per period.
    fn step(&self, state: &[R], row: Row<R>, next: &mut [R]) -> R {
        let periods = Span::from_kind(row.kind).observed();
        let mean = match &self.proxy {
            Proxy::Error(mean) => mean,
            Proxy::Difference(_) => {
                next[0] = if periods == 0 { state[0] } else { row.values[0] / periods as f64 };
                return (next[0] - state[0]) * (0.5 / periods.max(1) as f64).sqrt();
            }
        };
        let error = if periods == 0 {
            R::zero()
        } else {
            row.values[0] / periods as f64 - mean.base(state)
        };
        mean.advance(state, error, Some(&row.values[1..]), next);
        for _ in 1..periods {
            let state: smallvec::SmallVec<[R; 8]> = next.iter().copied().collect();
            mean.advance(&state, error, None, next);
        }
        error
    }
}

impl<R: Real> Step<R> for SampleMean<R> {
    fn start(&self, state: &mut [R]) {
        match &self.proxy {
            Proxy::Error(mean) => mean.write_start(state),
            Proxy::Difference(first) => state[0] = R::from(*first),
        }
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.step(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let periods = Span::from_kind(row.kind).observed() as f64;
        let error = self.step(state, row, &mut state.to_vec()) * periods.sqrt();
        self.term.value(&self.context.shock(Residual::standard(error)), &self.context)
            * (periods / self.periods)
    }
}
