//! Rolling forecasts that use no later data.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::backtest_plan::Backtest;
use super::backtest_result::BacktestResult;
use super::day::Day;
use super::fitted::Fitted;
use super::forecast::{check_forecast, check_horizon};
use super::forecaster::{Forecaster, Task};
use super::historical;
use super::losses::{check_level, portfolio};
use super::residuals::{FEWEST_FOR_EVT, check_tails};
use super::tally::Tally;
use crate::{Data, Error, Input, Result, Tails};
use model_core::limits;
use model_core::process::Stepper;

/// The fits that each thread makes before their days are forecast, so that few are held at once.
const BATCH: usize = 64;

impl Fitted {
    pub(crate) fn in_sample(&self, level: f64) -> Result<BacktestResult> {
        self.model.spec.require_distribution("a value at risk")?;
        check_level(level)?;
        let data = self.data()?;
        let plan = Backtest::new(&self.model, 1).level(level);
        let task = Task {
            plan: &plan,
            data,
            weights: portfolio(None, data.series().len())?,
            levels: &[level],
        };
        let first = Self { stepper: Stepper::new(self.process.start()), ..self.clone() };
        let mut forecaster = Forecaster::new(&task, first, 0..data.len())?;
        let mut values = data.buffer();
        let mut days = Vec::new();
        for t in 0..data.len() {
            let row = data.row(t, &mut values);
            if row.kind == 0 {
                forecaster.fitted.meet(row);
                days.extend(forecaster.days(t)?);
            }
            if !forecaster.fitted.observe(row) {
                return Err(data.breakdown(t, self.process.failure()));
            }
        }
        let tally = Tally { title: self.title(), fits: 1, periods: data.len(), ..Tally::default() };
        BacktestResult::new(plan.clone(), data.clone(), days, tally)
    }
}

impl Backtest {
    /// Runs it at each of these levels, from one set of fits. `progress` is as in [`Self::run_with_progress`].
    pub fn run_at_levels(
        &self,
        data: impl Input,
        levels: &[f64],
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Vec<BacktestResult>> {
        self.run_reusing(data, levels, |_| None, progress)
    }

    /// Runs it, in parallel.
    pub fn run(&self, data: impl Input) -> Result<BacktestResult> {
        self.run_with_progress(data, |_, _| {})
    }

    /// Runs it, and tells `progress` how many fits are done, and of how many.
    pub fn run_with_progress(
        &self,
        data: impl Input,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<BacktestResult> {
        Ok(self.run_at_levels(data, &[self.level], progress)?.remove(0))
    }

    /// The data as the model sees them, and the observations of each scheduled refit among them.
    #[doc(hidden)]
    pub fn windows(&self, data: impl Input) -> Result<(Data, Vec<Range<usize>>)> {
        self.model.spec.require_distribution("a backtest")?;
        let data = data.to_data()?.seen_by(&self.model)?.while_all_run();
        check_horizon(self.horizon, data.series().len())?;
        limits::check("the window", self.window, 1, usize::MAX)?;
        limits::check(
            "the number of observations between refits",
            self.refit_every,
            1,
            usize::MAX,
        )?;
        portfolio(self.weights.as_deref(), data.series().len())?;
        if self.tails == Tails::Evt && self.window < FEWEST_FOR_EVT {
            return Err(Error::Usage(format!(
                "`tails=evt` needs a window of at least {FEWEST_FOR_EVT}"
            )));
        }
        if self.window < data.len() && self.window + self.horizon > data.len() {
            let left = data.len() - self.window;
            let horizon = self.horizon;
            return Err(Error::Data(format!(
                "the window leaves {left} observations, which is less than the horizon of {horizon}"
            )));
        }
        if self.window >= data.len() {
            return Err(Error::Data(format!(
                "a window of {} leaves none of the {} observations to forecast",
                self.window,
                data.len()
            )));
        }
        let origins = (self.window..data.len()).step_by(self.refit_every);
        Ok((data, origins.map(|origin| self.window_before(origin)).collect()))
    }

    /// `made` gives the fit of the window that ends before an observation, if it is known already.
    pub(crate) fn run_reusing(
        &self,
        data: impl Input,
        levels: &[f64],
        made: impl Fn(usize) -> Option<Fitted> + Sync,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Vec<BacktestResult>> {
        limits::check("the number of levels", levels.len(), 1, 100)?;
        for (k, &level) in levels.iter().enumerate() {
            if levels[..k].contains(&level) {
                return Err(Error::Usage(format!("the level {level} is given twice")));
            }
            check_forecast(1, self.horizon, level, None, None)?;
            check_tails(self.tails, level)?;
        }
        let (data, windows) = self.windows(data)?;
        let task = Task {
            plan: self,
            data: &data,
            weights: portfolio(self.weights.as_deref(), data.series().len())?,
            levels,
        };
        let tally =
            Tally { periods: (data.len() - self.window) / self.horizon, ..Tally::default() };
        let (days, tally) = match self.is_historical {
            true => {
                (historical::days(&task)?, Tally { title: "historical simulation".into(), ..tally })
            }
            false => self.walk(
                Walk { task: &task, current: None, days: Vec::new(), tally },
                &windows,
                made,
                progress,
            )?,
        };
        let at = |(k, &level): (usize, &f64)| {
            let days = days.iter().filter_map(|day| day.get(k).copied()).collect();
            BacktestResult::new(self.clone().level(level), data.clone(), days, tally.clone())
        };
        levels.iter().enumerate().map(at).collect()
    }

    /// Makes the fits in parallel, and the forecasts in order.
    fn walk(
        &self,
        mut walk: Walk,
        windows: &[Range<usize>],
        made: impl Fn(usize) -> Option<Fitted> + Sync,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<(Vec<Vec<Day>>, Tally)> {
        let data = walk.task.data;
        let origins: Vec<usize> = windows.iter().map(|window| window.end).collect();
        let done = AtomicUsize::new(0);
        let fit = |&origin: &usize| {
            let fit = match made(origin) {
                Some(fitted) => fitted.check_sound().map(|()| fitted),
                None => self.fit_before(data, origin),
            };
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, origins.len());
            fit
        };
        for batch in origins.chunks(BATCH * rayon::current_num_threads()) {
            let fits: Vec<Result<Fitted>> = batch.par_iter().map(fit).collect();
            for (&origin, fit) in batch.iter().zip(fits) {
                walk.continue_from(origin, fit)?;
            }
        }
        Ok((walk.days, walk.tally))
    }

    /// The fit of the window that ends before an observation.
    fn fit_before(&self, data: &Data, origin: usize) -> Result<Fitted> {
        self.model.spec.interrupt.check()?;
        let fitted = Fitted::estimate(&self.model, &data.window(self.window_before(origin)), None)?;
        fitted.check_sound()?;
        Ok(Fitted { data: None, ..fitted })
    }
}

/// A backtest under way.
struct Walk<'a> {
    task: &'a Task<'a>,
    current: Option<Forecaster<'a>>,
    /// Each forecast, at each level.
    days: Vec<Vec<Day>>,
    tally: Tally,
}

impl<'a> Walk<'a> {
    /// Counts the fit of the window before an observation. Only trouble with the data is survived.
    fn admit(&mut self, origin: usize, fit: Result<Fitted>) -> Result<Option<Forecaster<'a>>> {
        let task = self.task;
        let ready =
            fit.and_then(|fitted| Forecaster::new(task, fitted, task.plan.window_before(origin)));
        if let Err(error @ (Error::Usage(_) | Error::Cancelled)) = ready {
            return Err(error);
        }
        self.tally.count(ready.as_ref().map(|ready| &ready.fitted), || task.data.label(origin - 1));
        Ok(ready.ok())
    }

    /// Forecasts each observation up to the next refit, before seeing it. One that spans a gap moves
    /// the state, but is not scored.
    fn continue_from(&mut self, origin: usize, fit: Result<Fitted>) -> Result<()> {
        let Task { plan, data, .. } = *self.task;
        let mut fresh = self.admit(origin, fit)?;
        if self.current.is_none()
            || fresh.as_ref().is_some_and(|fresh| fresh.fitted.estimates.converged())
        {
            self.current = fresh.take();
        }
        let Some(mut current) = self.current.take() else { return Ok(()) };
        let mut values = data.buffer();
        for t in origin..data.len().min(origin.saturating_add(plan.refit_every)) {
            let row = data.row(t, &mut values);
            let mut is_sound = row.kind == 0 && current.is_sound(row);
            if row.kind == 0 && !is_sound {
                self.tally.breakdowns += 1;
                // At the origin, this window has just been fitted.
                let refit = if t == origin {
                    fresh.take()
                } else {
                    self.admit(t, plan.fit_before(data, t))?
                };
                if let Some(mut refit) = refit
                    && refit.is_sound(row)
                {
                    (current, is_sound) = (refit, true);
                }
            }
            let is_due =
                (t - plan.window).is_multiple_of(plan.horizon) && t + plan.horizon <= data.len();
            if is_due && is_sound {
                match current.days(t) {
                    Ok(days) => self.days.push(days),
                    // The simulation has exploded, or the residuals give no distribution.
                    Err(error @ Error::Data(_)) => {
                        self.tally.refusal.get_or_insert((error, data.label(t - 1)));
                        self.tally.without_forecast.push(t);
                    }
                    Err(error) => return Err(error),
                }
            } else if is_due && row.kind == 0 {
                self.tally.without_forecast.push(t);
            }
            current.is_lost = current.is_lost || !current.fitted.observe(row);
        }
        self.current = Some(current);
        Ok(())
    }
}
