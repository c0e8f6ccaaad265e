//! The rule for gaps in the models that are not an [`Equation`](super::Equation): GARCH-MIDAS,
//! realised GARCH and Markov-switching GARCH.
//!
//! For a return over n periods, the state follows its expected path up to the last period. That
//! period then observes the return's error divided by √n. A missing return moves the state by its
//! expectation.

use autodiff::Information;
use dists::internal::symmetric::Small;

use super::span::Span;
use crate::{Distribution, Real, Residual, Row, rows};

/// The last period that a row covers. For an ordinary row it is the only one.
pub(super) struct LastPeriod<R> {
    /// The state at the start of that period.
    pub(super) state: Small<R>,
    /// The error divided by √n, or `None` if the row is missing.
    pub(super) error: Option<R>,
    /// The log Jacobian of that division, −(ln n)/2, which is added to the log density.
    pub(super) ln_scaling: f64,
}

impl<R: Real> LastPeriod<R> {
    /// Moves a state to the last period of a row. `expected` writes the expectation of the next
    /// state.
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

/// The Fisher information in one residual. A missing residual has none.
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
