//! Stochastic volatility by the Kalman filter: Harvey and Chakravarty (2008), §5.
//!
//! ```text
//! ln ε²ₜ = ω + hₜ + ln z²ₜ
//! hₜ₊₁   = φhₜ + σηₜ,   zₜ and ηₜ standard normal
//! ```

use std::f64::consts::{PI, TAU};

use autodiff::Information;

use super::span::Span;
use crate::{Real, Residual, Row, Scale, Step};

/// The mean and the variance of ln z² for a standard normal z.
const LN_SQUARE_MEAN: f64 = -1.270_362_845_461_478_2;
const LN_SQUARE_VARIANCE: f64 = PI * PI / 2.0;

/// ln σ² = ω + h with h′ = φh + ση, observed through ln ε² = ln σ² + ln z².
///
/// The state is the mean and the variance of the predicted h. The log density is the Gaussian
/// quasi-likelihood of ln ε². A return or an error of exactly zero counts as missing, because an
/// unchanged price would be a huge outlier in ln ε². A return over n periods is taken as an
/// observation of the first period, with error e/√n.
#[derive(Clone, Copy, Debug)]
pub struct StochasticVolatility<R = f64> {
    pub(super) mu: R,
    omega: R,
    phi: R,
    sigma: R,
    skips_zeros: bool,
}

/// The Kalman filter's error in predicting ln ε².
struct PredictionError<R> {
    /// 1 if the row is observed, and otherwise 0.
    is_observed: R,
    surprise: R,
    variance: R,
}

impl<R: Real> StochasticVolatility<R> {
    /// `mu` is the constant mean of the returns.
    pub fn new(mu: R, omega: R, phi: R, sigma: R) -> Self {
        Self { mu, omega, phi, sigma, skips_zeros: true }
    }

    /// Observes returns of zero too, as fits saved in format 1 do.
    #[doc(hidden)]
    pub fn observing_zeros(self) -> Self {
        Self { skips_zeros: false, ..self }
    }

    /// The length of the state.
    pub fn states(&self) -> usize {
        2
    }

    /// The mean and the variance of h one period later, when nothing is observed.
    #[doc(hidden)]
    #[inline(always)]
    pub fn transition(&self, [mean, variance]: [R; 2]) -> [R; 2] {
        [self.phi * mean, self.phi.square() * variance + self.sigma.square()]
    }

    /// The error of a row. Its squared scale is the expectation of σ² if h is normal.
    pub fn residual(&self, state: &[R], row: Row<R>) -> Residual<R> {
        let periods = Span::from_kind(row.kind).observed().max(1) as f64;
        let scale = Scale::LnSquared(self.omega + state[0] + state[1] * 0.5 + periods.ln());
        Residual { error: row.values[0] - self.mu * periods, scale }
    }

    #[inline(always)]
    fn prediction_error(&self, state: &[R], row: Row<R>) -> PredictionError<R> {
        let periods = Span::from_kind(row.kind).observed();
        let error = self.residual(state, row).error;
        let has_moved = if self.skips_zeros { row.values[0].sign().square() } else { R::one() };
        let is_observed = if periods == 0 { R::zero() } else { has_moved * error.sign().square() };
        let ln_square = error.ln_abs() * 2.0 - (periods.max(1) as f64).ln();
        PredictionError {
            is_observed,
            surprise: ln_square - LN_SQUARE_MEAN - self.omega - state[0],
            variance: state[1] + LN_SQUARE_VARIANCE,
        }
    }
}

impl<R: Real> Step<R> for StochasticVolatility<R> {
    fn start(&self, state: &mut [R]) {
        state[0] = R::zero();
        state[1] = self.sigma.square() / self.phi.square().complement();
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let PredictionError { is_observed, surprise, variance } = self.prediction_error(state, row);
        let gain = is_observed * state[1] / variance;
        next[0] = state[0] + gain * surprise;
        next[1] = state[1] * gain.complement();
        // A missing row also lasts one period.
        for _ in 0..Span::from_kind(row.kind).observed().max(1) {
            [next[0], next[1]] = self.transition([next[0], next[1]]);
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let PredictionError { is_observed, surprise, variance } = self.prediction_error(state, row);
        is_observed * (variance.ln() + surprise.square() / variance + TAU.ln()) * -0.5
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        let PredictionError { is_observed, surprise, variance } = self.prediction_error(state, row);
        let weights = vec![(0, 0, is_observed / variance), (1, 1, is_observed * 0.5)];
        Some(Information { quantities: vec![surprise, variance.ln()], weights })
    }
}
