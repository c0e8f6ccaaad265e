//! One step of a univariate [`Filter`], for every kind of row.

use autodiff::Information;

use super::filter::Filter;
use super::span::Span;
use crate::{Real, Residual, Row, Scale, Step, rows};

impl<R: Real> Filter<R> {
    /// The conditional mean and scale of a row, over however many periods it spans.
    #[inline(always)]
    pub(super) fn predict_row(&self, state: &[R], row: Row<R>) -> (R, Scale<R>) {
        match Span::from_kind(row.kind) {
            Span::Periods(periods @ 2..) => self.predict_total(state, periods),
            Span::Periods(_) | Span::Missing => self.predict(state),
        }
    }

    /// The error of a row, over however many periods it spans.
    #[inline(always)]
    pub fn residual(&self, state: &[R], row: Row<R>) -> Residual<R> {
        let (mean, scale) = self.predict_row(state, row);
        Residual { error: row.values[0] - mean, scale }
    }
}

impl<R: Real> Step<R> for Filter<R> {
    fn start(&self, state: &mut [R]) {
        self.equation.write_start(&mut state[..self.mean_offset]);
        self.start_custom(state);
        if !self.equation.regressors.is_empty() {
            state[self.mean_offset - 1] = self.equation.first_exogenous;
        }
        self.mean.write_start(&mut state[self.mean_offset..]);
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        if row.kind != rows::OBSERVED {
            return self.advance_through_gap(state, row, next);
        }
        let scale = if self.needs_scale {
            self.equation.link.scale(state[0])
        } else {
            Scale::Squared(R::one())
        };
        let mean = self.mean.value(&state[self.mean_offset..], scale);
        self.advance_by(
            state,
            Residual { error: row.values[0] - mean, scale },
            Some(&row.values[1..]),
            next,
        );
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        if Span::from_kind(row.kind) == Span::Missing {
            R::zero()
        } else {
            self.distribution().log_density(self.residual(state, row))
        }
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        let Residual { error, scale } = self.residual(state, row);
        let mut quantities = vec![-error / scale.value().frozen(), scale.ln_squared()];
        quantities.extend(self.distribution().shapes());
        let is_missing = Span::from_kind(row.kind) == Span::Missing;
        Some(Information {
            quantities,
            weights: if is_missing { Vec::new() } else { self.distribution().information() },
        })
    }
}
