//! The settings of a backtest.

use std::ops::Range;

use crate::{Model, Tails};

/// A plan for testing a model out of sample.
///
/// Each refit is the fit that [`Model::fit`] gives on that window. One that fails leaves the previous
/// estimates in use. If the filter breaks down, the model is refitted at once, and if that does not
/// help the day is not scored.
///
/// ```
/// use models::{Garch, samples};
/// let tested = Garch::new().backtest(6000).refit_every(100).level(0.05).run(samples::ecb(&["USD"])?)?;
/// assert_eq!(tested.days().len(), 912);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Backtest {
    pub(super) model: Model,
    pub(super) window: usize,
    pub(super) refit_every: usize,
    is_expanding: bool,
    pub(super) level: f64,
    pub(super) seed: u64,
    pub(super) weights: Option<Vec<f64>>,
    pub(super) horizon: usize,
    pub(super) tails: Tails,
    pub(super) is_historical: bool,
}

impl Backtest {
    pub(crate) fn new(model: &Model, window: usize) -> Self {
        Self {
            model: model.clone(),
            window,
            refit_every: 25,
            is_expanding: false,
            level: 0.01,
            seed: 1,
            weights: None,
            horizon: 1,
            tails: Tails::Law,
            is_historical: false,
        }
    }

    /// The model that is tested.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The observations between refits. In between, the filter runs on at the last estimates.
    pub fn refit_every(self, count: usize) -> Self {
        Self { refit_every: count, ..self }
    }

    /// Keeps the first observation in every window.
    pub fn expanding(self) -> Self {
        Self { is_expanding: true, ..self }
    }

    /// The probability of a loss beyond the value at risk.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// The seed of simulated losses and p-values.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The portfolio's weight on each series. The default is equal weights that sum to 1.
    pub fn weights(self, weights: &[f64]) -> Self {
        Self { weights: Some(weights.to_vec()), ..self }
    }

    /// The periods over which each loss is cumulated. The stretches do not overlap.
    pub fn horizon(self, periods: usize) -> Self {
        Self { horizon: periods, ..self }
    }

    /// Where the distribution of the innovations comes from. Residuals come from each fit's own window.
    pub fn tails(self, tails: Tails) -> Self {
        Self { tails, ..self }
    }

    /// Plain historical simulation on the same windows, in place of the model, as a baseline.
    pub fn historical(self) -> Self {
        Self { is_historical: true, tails: Tails::Law, ..self }
    }

    /// The observations that are fitted for a forecast of the observation at `origin`.
    pub(super) fn window_before(&self, origin: usize) -> Range<usize> {
        let first = if self.is_expanding { 0 } else { origin - self.window };
        first..origin
    }
}
