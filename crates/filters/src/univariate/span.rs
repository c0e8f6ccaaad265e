//! How many periods a univariate row covers.

use crate::rows;

/// What a row covers.
///
/// ```
/// use filters::univariate::{Filter, Mean, Span, volatility};
/// use filters::{Distribution, Row};
/// let filter = Filter::new(Mean::constant(0.0), volatility::ewma(0.94), Distribution::normal());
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
    /// The span that a [`Row::kind`](crate::Row::kind) stands for.
    #[inline(always)]
    pub fn from_kind(kind: usize) -> Self {
        if kind == rows::MISSING { Self::Missing } else { Self::Periods(kind.max(1)) }
    }

    /// The [`Row::kind`](crate::Row::kind) of this span. That of an ordinary observation is 0.
    #[inline]
    pub fn kind(self) -> usize {
        match self {
            Self::Periods(0 | 1) => rows::OBSERVED,
            Self::Missing => rows::MISSING,
            Self::Periods(periods) => periods,
        }
    }

    /// The number of periods that were observed.
    #[inline]
    pub fn observed(self) -> usize {
        if let Self::Periods(periods) = self { periods } else { 0 }
    }
}
