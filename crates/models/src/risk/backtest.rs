//! Rolling one-step forecasts that use no later data.

use std::sync::atomic::{AtomicUsize, Ordering};

use autodiff::dot;
use rayon::prelude::*;

use super::{Backtested, Day, check_level, portfolio, standard_losses};
use crate::{Data, Error, Fit, Input, Model, Result, limits};

/// Consecutive refits that start from each other's estimates. Fixing it makes results independent of the
/// threads, and of data that come later.
const CHAIN: usize = 50;
/// The paths behind each day's losses, where they have no closed form.
const PATHS: usize = 20_000;

/// A plan for testing a model out of sample.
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
    model: Model,
    window: usize,
    refit_every: usize,
    is_expanding: bool,
    level: f64,
    seed: u64,
    weights: Option<Vec<f64>>,
}

impl Model {
    /// A backtest that fits each `window` of observations and forecasts the next. By default it refits
    /// every 25 observations, at the level 0.01.
    pub fn backtest(&self, window: usize) -> Backtest {
        Backtest {
            model: self.clone(),
            window,
            refit_every: 25,
            is_expanding: false,
            level: 0.01,
            seed: 1,
            weights: None,
        }
    }
}

impl Fit {
    /// The one-step forecasts of the fit's own data, at its estimates. They flatter the model, which has
    /// seen those data: a [`Backtest`] does not.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let fit = Garch::new().fit(samples::ecb(&["USD"])?)?;
    /// assert_eq!(fit.in_sample(0.01)?.days().len(), fit.observations());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn in_sample(&self, level: f64) -> Result<Backtested> {
        check_level(level)?;
        let (data, mut days, plan) =
            (self.data()?, Vec::new(), self.model.backtest(1).level(level));
        let mut first = self.without_data();
        first.state = self.process.start();
        plan.forecast_days(
            first,
            data,
            0..data.len(),
            &portfolio(None, data.series().len())?,
            &mut days,
        )?;
        Backtested::new(self.title(), data.clone(), days, level, (1, 0))
    }
}

impl Backtest {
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

    /// The seed, for models whose losses are simulated.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The portfolio's weight on each series. The default is equal weights that sum to 1.
    pub fn weights(self, weights: &[f64]) -> Self {
        Self { weights: Some(weights.to_vec()), ..self }
    }

    /// Runs it, in parallel.
    pub fn run(&self, data: impl Input) -> Result<Backtested> {
        self.run_with_progress(data, |_, _| {})
    }

    /// Runs it, and tells `progress` how many fits are done, and of how many.
    pub fn run_with_progress(
        &self,
        data: impl Input,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Backtested> {
        let data = data.to_data()?.under(self.model.gap_rule())?;
        check_level(self.level)?;
        limits::check("the window", self.window, 1, usize::MAX)?;
        limits::check(
            "the number of observations between refits",
            self.refit_every,
            1,
            usize::MAX,
        )?;
        let weights = portfolio(self.weights.as_deref(), data.series().len())?;
        if self.window >= data.len() {
            return Err(Error::Data(format!(
                "a window of {} leaves none of the {} observations to forecast",
                self.window,
                data.len()
            )));
        }
        let origins: Vec<usize> = (self.window..data.len()).step_by(self.refit_every).collect();
        let (done, mut days, mut failed_fits, mut current) =
            (AtomicUsize::new(0), Vec::new(), 0, None::<Fit>);
        let count = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, origins.len());
        // Fits are made a batch at a time, so that few are held at once.
        for batch in origins.chunks(CHAIN * 4 * rayon::current_num_threads()) {
            let fits: Vec<Result<Fit>> = batch
                .par_chunks(CHAIN)
                .flat_map_iter(|chain| self.fit_chain(&data, chain, &count))
                .collect();
            for (&origin, fit) in batch.iter().zip(fits) {
                let has_failed = !fit.as_ref().is_ok_and(|fit| fit.estimates.converged());
                failed_fits += usize::from(has_failed);
                let fit = match current.take() {
                    Some(previous) if has_failed => previous,
                    _ => fit?,
                };
                let end = data.len().min(origin.saturating_add(self.refit_every));
                current = Some(self.forecast_days(fit, &data, origin..end, &weights, &mut days)?);
            }
        }
        Backtested::new(
            current.map(|fit| fit.title()).unwrap_or_default(),
            data,
            days,
            self.level,
            (origins.len(), failed_fits),
        )
    }

    fn fit_chain(
        &self,
        data: &Data,
        origins: &[usize],
        count: &(impl Fn() + Sync),
    ) -> Vec<Result<Fit>> {
        let mut warm: Option<Vec<f64>> = None;
        let fit = |&origin: &usize| {
            let window =
                data.window(if self.is_expanding { 0 } else { origin - self.window }..origin);
            let fit =
                Fit::estimate(&self.model, &window, warm.as_deref()).map(|fit| fit.without_data());
            warm = fit
                .as_ref()
                .ok()
                .filter(|fit| fit.estimates.converged())
                .map(|fit| fit.estimates.values());
            count();
            fit
        };
        origins.iter().map(fit).collect()
    }

    /// Forecasts each observation before seeing it, and returns the fit with its state moved past them.
    /// One that spans a gap moves the state, but is not scored.
    fn forecast_days(
        &self,
        mut fit: Fit,
        data: &Data,
        range: std::ops::Range<usize>,
        weights: &[f64],
        days: &mut Vec<Day>,
    ) -> Result<Fit> {
        let is_short = weights.len() == 1 && weights[0] < 0.0;
        let standard = fit
            .process
            .standard_law()
            .map(|law| standard_losses(law, self.level, is_short))
            .transpose()?;
        let (mut values, mut next) = (vec![0.0; data.names.width()], fit.state.clone());
        for t in range {
            let row = data.row(t, &mut values);
            if row.kind == 0 {
                let prediction = fit.process.predict(&fit.state);
                let (mean, volatility) = (
                    dot(weights, &prediction.mean),
                    prediction.covariance.quadratic(weights).sqrt(),
                );
                let (value_at_risk, expected_shortfall) = match standard {
                    Some((quantile, tail)) => (
                        volatility * quantile - mean,
                        Some(volatility * tail - mean).filter(|x| x.is_finite()),
                    ),
                    None => {
                        let forecast = fit
                            .forecast(1)?
                            .weights(weights)
                            .seed(self.seed)
                            .paths(PATHS.max((10.0 / self.level).ceil() as usize));
                        forecast.prospects(self.level).map(|found| {
                            (found.steps[0].value_at_risk, found.steps[0].expected_shortfall)
                        })?
                    }
                };
                let (realised, log_score) =
                    (dot(weights, row.values), fit.process.log_density(&fit.state, row));
                days.push(Day {
                    observation: t,
                    realised,
                    mean,
                    volatility,
                    value_at_risk,
                    expected_shortfall,
                    log_score,
                });
            }
            fit.process.advance(&fit.state, row, &mut next);
            if !fit.process.is_valid(&next) {
                return Err(data.breakdown(t));
            }
            std::mem::swap(&mut fit.state, &mut next);
        }
        Ok(fit)
    }
}
