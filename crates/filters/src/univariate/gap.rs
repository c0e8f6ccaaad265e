//! Missing prices and missing returns: the rule of Cascone and Hotta, extended to every equation.
//!
//! A missing return moves the state by its expectation. After missing prices, only the total return
//! over several periods is seen, with error e. The state first follows its expected path, which
//! gives the squared scale vⱼ of each period and S of the total. Each shock term n of period j is
//! then
//!
//! ```text
//! nⱼ = E n + wⱼ(n(e/√S) − E n),   wⱼ = vⱼ/S
//! ```
//!
//! at σ = 1, and is rescaled to vⱼ. For GARCH that is the paper's vⱼ(1 − vⱼ/S) + (vⱼ/S)²e². A shock
//! term that is odd in the error takes the share √wⱼ, as a regression of the period's error on the
//! total does.

use autodiff::sum;
use smallvec::SmallVec;

use super::filter::Filter;
use super::span::Span;
use crate::{Real, Residual, Row, Scale};

/// A vector that needs no allocation for short gaps and small states.
type Few<T> = SmallVec<[T; 4]>;

/// One period on the expected path.
struct Period<R> {
    /// The first entry of the state.
    x: R,
    mean: R,
    scale: Scale<R>,
    /// The scale of this period's contribution to the total, including its effect on later means.
    loading: R,
    /// The loading squared.
    contribution: R,
}

impl<R: Real> Filter<R> {
    /// The next periods, when every shock term equals its expectation.
    fn expected_path(&self, state: &[R], periods: usize) -> Few<Period<R>> {
        // Entry i becomes an error's effect on the sum of its own period and the i later ones.
        let mut effects = self.mean.impulse_response(periods);
        for i in 1..periods {
            effects[i] = effects[i] + effects[i - 1];
        }
        let mut state = Few::from_slice(state);
        let mut next = state.clone();
        let mut path = Few::new();
        for effect in effects.into_iter().rev() {
            let (mean, scale) = self.predict(&state);
            path.push(Period {
                x: state[0],
                mean,
                scale,
                loading: effect * scale.value(),
                contribution: effect.square() * scale.squared(),
            });
            self.advance_expected(&state, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        path
    }

    /// The mean and the scale of the sum over a path.
    fn total(path: &[Period<R>]) -> (R, Scale<R>) {
        (
            sum(path.iter().map(|period| period.mean)),
            Scale::Squared(sum(path.iter().map(|period| period.contribution))),
        )
    }

    /// The mean and the scale of the sum of the next `periods` observations.
    pub(super) fn predict_total(&self, state: &[R], periods: usize) -> (R, Scale<R>) {
        Self::total(&self.expected_path(state, periods))
    }

    /// Writes the state that follows a missing return, or a return over several periods.
    #[cold]
    pub(super) fn advance_through_gap(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let regressors = Some(&row.values[1..]);
        let Span::Periods(periods) = Span::from_kind(row.kind) else {
            return self.apply(
                state,
                self.expected_shock_terms(state[0]),
                R::zero(),
                regressors,
                next,
            );
        };
        let path = self.expected_path(state, periods);
        let (mean, total) = Self::total(&path);
        let whole = Residual { error: row.values[0] - mean, scale: total };
        // Every shock term is its value at σ = 1, times a power of the period's scale.
        let link = self.equation.link;
        let per_unit = link.shock_unit(link.state(total.squared())).recip();
        let shocks = self.shock_terms(whole).map(|shocks| shocks * per_unit);
        let expected = self.expected_shock_terms(R::one());
        let innovation = self.mean.innovation(whole, self.distribution()) / total.value();
        let mut state = Few::from_slice(state);
        for (j, period) in path.iter().enumerate() {
            let correlation = period.loading / total.value();
            let unit = link.shock_unit(period.x);
            let term = |k: usize| {
                let surprise = shocks[k] - expected[k];
                let is_odd = self.equation.terms.get(k).is_some_and(|term| term.is_odd());
                let part = if is_odd {
                    surprise / total.value() * period.loading
                } else {
                    surprise / total.squared() * period.contribution
                };
                (expected[k] + part) * unit
            };
            let blended = match &self.equation.custom {
                Some(step) => {
                    let variance =
                        self.step_in_gap(step, state[0], period.x, whole.z(), correlation);
                    [variance, R::zero(), R::zero()]
                }
                None => std::array::from_fn(term),
            };
            let innovation = innovation * correlation * period.scale.value();
            self.apply(&state, blended, innovation, regressors.filter(|_| j + 1 == periods), next);
            state.copy_from_slice(next);
        }
    }
}
