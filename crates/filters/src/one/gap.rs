//! Missing prices and missing returns: Cascone and Hotta, carried to every equation.
//!
//! Across a gap, the state first follows its expected path, which gives each period's squared scale
//! vⱼ and the total's S. Period j then takes the share wⱼ = vⱼ/S of the surprise in the news, with
//! the total's standardised error in place of its own. For GARCH that is the paper's
//! vⱼ(1 − vⱼ/S) + (vⱼ/S)²e². News that is odd in the error takes the share √wⱼ, as a regression of
//! the period's error on the total does.

use autodiff::sum;

use super::Filter;
use crate::{Real, Residual, Row, Scale};

/// What a row covers.
///
/// ```
/// use filters::one::{Filter, Mean, Span, volatility};
/// use filters::{Law, Row};
/// let filter = Filter::new(Mean::constant(0.0), volatility::ewma(0.94), Law::normal());
/// let three_days = Row { kind: Span::Periods(3).kind(), values: &[2.0] };
/// assert!((filter.residual(&[1.0], three_days).scale.squared() - 3.0_f64).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Span {
    /// The total of this many periods. An ordinary observation has one.
    Periods(usize),
    /// One period that was not observed. The row's value is ignored, but must be finite.
    Missing,
}

impl Span {
    /// The span that a [`Row::kind`] stands for.
    #[inline(always)]
    pub fn from_kind(kind: usize) -> Self {
        if kind == 1 { Self::Missing } else { Self::Periods(kind.max(1)) }
    }

    /// The [`Row::kind`] of this span. That of an ordinary observation is 0.
    pub fn kind(self) -> usize {
        match self {
            Self::Periods(0 | 1) => 0,
            Self::Missing => 1,
            Self::Periods(periods) => periods,
        }
    }

    /// The number of periods that were observed.
    pub fn observed(self) -> usize {
        if let Self::Periods(periods) = self { periods } else { 0 }
    }
}

/// One period on the expected path.
struct Period<R> {
    x: R,
    mean: R,
    scale: Scale<R>,
    /// The scale of this period's contribution to the total, through later means as well.
    loading: R,
    /// The loading squared.
    contribution: R,
}

impl<R: Real> Filter<R> {
    fn expected_path(&self, state: &[R], periods: usize) -> Vec<Period<R>> {
        let mut effects = self.mean.impulse_response(periods);
        (1..periods).for_each(|i| effects[i] = effects[i] + effects[i - 1]);
        let (mut state, mut next) = (state.to_vec(), state.to_vec());
        let period = |effect: R| {
            let (x, (mean, scale)) = (state[0], self.predict(&state));
            self.advance_expected(&state, &mut next);
            std::mem::swap(&mut state, &mut next);
            Period {
                x,
                mean,
                scale,
                loading: effect * scale.value(),
                contribution: effect.square() * scale.squared(),
            }
        };
        effects.into_iter().rev().map(period).collect()
    }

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

    #[cold]
    pub(super) fn advance_through_gap(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let regressors = Some(&row.values[1..]);
        let Span::Periods(periods) = Span::from_kind(row.kind) else {
            return self.apply(state, self.expected_news(state[0]), R::zero(), regressors, next);
        };
        let path = self.expected_path(state, periods);
        let (mean, total) = Self::total(&path);
        let whole = Residual { error: row.values[0] - mean, scale: total };
        // Every news term is its value at σ = 1, times a power of the period's scale.
        let link = self.equation.link;
        let per_unit = link.news_unit(link.state(total.squared())).recip();
        let (news, expected) =
            (self.news(whole).map(|news| news * per_unit), self.expected_news(R::one()));
        let innovation = self.mean.innovation(whole, self.law()) / total.value();
        let mut state = state.to_vec();
        for (j, period) in path.iter().enumerate() {
            let correlation = period.loading / total.value();
            let unit = link.news_unit(period.x);
            let blended = std::array::from_fn(|k| {
                let surprise = news[k] - expected[k];
                let part = match self.equation.terms.get(k).is_some_and(|term| term.is_odd()) {
                    true => surprise / total.value() * period.loading,
                    false => surprise / total.squared() * period.contribution,
                };
                (expected[k] + part) * unit
            });
            let innovation = innovation * correlation * period.scale.value();
            self.apply(&state, blended, innovation, regressors.filter(|_| j + 1 == periods), next);
            state.copy_from_slice(next);
        }
    }
}
