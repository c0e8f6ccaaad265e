//! The rule for gaps in the models that are no linear equation.
//!
//! The state follows its expected path up to the last period of a return over n. That period then observes the
//! return's error over √n. A missing return moves the state by its expectation.

use autodiff::Information;
use dists::internal::symmetric::Small;

use super::span::Span;
use crate::{Distribution, Real, Residual, Row, rows};

pub(super) struct LastPeriod<R> {
    pub(super) state: Small<R>,
    /// None if the row is missing.
    pub(super) error: Option<R>,
    /// What the scaling adds to the log density.
    pub(super) ln_scaling: f64,
}

impl<R: Real> LastPeriod<R> {
    /// `expected` writes the expectation of the next state.
    #[inline(always)]
    pub(super) fn of(state: &[R], row: Row<R>, mean: R, expected: impl Fn(&[R], &mut [R])) -> Self {
        let mut state: Small<R> = state.iter().copied().collect();
        if row.kind == rows::OBSERVED {
            return Self { state, error: Some(row.values[0] - mean), ln_scaling: 0.0 };
        }
        let periods = Span::from_kind(row.kind).observed();
        for _ in 1..periods {
            expected(&state.clone(), &mut state);
        }
        let count = periods.max(1) as f64;
        let error = (periods > 0).then(|| (row.values[0] - mean * count) / count.sqrt());
        Self { state, error, ln_scaling: -0.5 * count.ln() }
    }
}

/// The information in one residual, or in a row that has none.
pub(super) fn information<R: Real>(
    distribution: &Distribution<R>,
    residual: Option<Residual<R>>,
) -> Information<R> {
    let Some(Residual { error, scale }) = residual else {
        return Information { quantities: vec![R::zero()], weights: Vec::new() };
    };
    let quantities = [-error / scale.value().frozen(), scale.ln_squared()]
        .into_iter()
        .chain(distribution.shapes())
        .collect();
    Information { quantities, weights: distribution.information() }
}
