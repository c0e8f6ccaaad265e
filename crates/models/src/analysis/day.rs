//! One forecast of a backtest, with its outcome.

use crate::Loss;

/// One forecast, and what happened. Losses are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// Its position in [`BacktestResult::data`](crate::BacktestResult::data). Over several periods, it is that of the last.
    pub observation: usize,
    /// The return of the series, or of the portfolio.
    pub realised: f64,
    /// The predicted mean.
    pub mean: f64,
    /// The predicted standard deviation.
    pub volatility: f64,
    /// The predicted value at risk.
    pub value_at_risk: f64,
    /// The predicted expected shortfall, unless it is infinite.
    pub expected_shortfall: Option<f64>,
    /// The predicted log density of the observations. Historical simulation has none, and gives NaN.
    pub log_score: f64,
    /// The predicted probability of a return at most the observed one.
    pub probability: f64,
    /// The Monte Carlo standard error of the value at risk, which is zero for a closed form.
    pub value_at_risk_error: f64,
}

impl Day {
    /// Whether the loss was beyond the value at risk.
    pub fn is_violation(&self) -> bool {
        -self.realised > self.value_at_risk
    }

    /// It is infinite if the forecast has none.
    pub(super) fn loss(&self, loss: Loss, level: f64) -> f64 {
        let Self { realised, mean, volatility, value_at_risk, .. } = *self;
        let found = match loss {
            Loss::LogScore => Some(-self.log_score),
            Loss::Qlike => Some(2.0 * volatility.ln() + ((realised - mean) / volatility).powi(2)),
            Loss::Quantile => Some(risk::quantile_loss(realised, value_at_risk, level)),
            Loss::Fz => self
                .expected_shortfall
                .and_then(|tail| risk::fz_loss(realised, value_at_risk, tail, level)),
        };
        found.filter(|loss| !loss.is_nan()).unwrap_or(f64::INFINITY)
    }
}
