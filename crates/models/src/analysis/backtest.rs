//! Rolling one-step forecasts that use no later data.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use autodiff::dot;
use filters::Row;
use rayon::prelude::*;

use super::evaluation::{Backtested, Day};
use super::fitted::Fitted;
use super::forecast::FEWEST_IN_TAIL;
use super::losses::{OneStepRisk, check_level, portfolio};
use super::tally::Tally;
use crate::process::{Stepper, Watch};
use crate::{Data, Error, Input, Model, Result, limits};

/// The fits that each thread makes before their days are forecast, so that few are held at once.
const BATCH: usize = 64;
/// The paths behind each day's losses, where they have no closed form.
const PATHS: usize = 20_000;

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
    model: Model,
    window: usize,
    refit_every: usize,
    is_expanding: bool,
    level: f64,
    seed: u64,
    weights: Option<Vec<f64>>,
}

/// A fit as it moves through the days after its window.
struct Forecaster {
    fitted: Fitted,
    watch: Watch,
    risk: OneStepRisk,
    /// Whether its state has left the range of numbers.
    is_lost: bool,
}

impl Forecaster {
    /// Whether its forecast of a row can be used.
    fn is_sound(&mut self, row: Row<f64>) -> bool {
        self.fitted.meet(row);
        let Self { fitted, watch, .. } = self;
        !self.is_lost
            && fitted.process.is_valid(fitted.state())
            && watch.breakdown(fitted.process.as_ref(), fitted.state(), &fitted.support).is_none()
    }
}

impl Fitted {
    pub(crate) fn in_sample(&self, level: f64) -> Result<Backtested> {
        check_level(level)?;
        let data = self.data()?;
        let plan = Backtest::new(&self.model, 1).level(level);
        let weights = portfolio(None, data.series().len())?;
        let first = Self { stepper: Stepper::new(self.process.start()), ..self.clone() };
        let mut forecaster = plan.forecaster(first, &weights)?;
        let mut values = vec![0.0; data.names.width()];
        let mut days = Vec::new();
        for t in 0..data.len() {
            let row = data.row(t, &mut values);
            if row.kind == 0 {
                forecaster.fitted.meet(row);
                days.push(plan.day(&forecaster, t, row, &weights)?);
            }
            if !forecaster.fitted.observe(row) {
                return Err(data.breakdown(t));
            }
        }
        let tally =
            Tally { title: self.process.title(), fits: 1, periods: data.len(), ..Tally::default() };
        Backtested::new(&self.model, data.clone(), days, (level, plan.seed), tally)
    }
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
        self.run_reusing(data, |_| None, progress)
    }

    /// The data as the model sees them, and the observations of each scheduled refit among them.
    #[doc(hidden)]
    pub fn windows(&self, data: impl Input) -> Result<(Data, Vec<Range<usize>>)> {
        let data = data.to_data()?.under(self.model.gap_rule())?;
        check_level(self.level)?;
        limits::check("the window", self.window, 1, usize::MAX)?;
        limits::check(
            "the number of observations between refits",
            self.refit_every,
            1,
            usize::MAX,
        )?;
        portfolio(self.weights.as_deref(), data.series().len())?;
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

    fn window_before(&self, origin: usize) -> Range<usize> {
        let first = if self.is_expanding { 0 } else { origin - self.window };
        first..origin
    }

    /// `made` gives the fit of the window that ends before an observation, if it is known already.
    pub(crate) fn run_reusing(
        &self,
        data: impl Input,
        made: impl Fn(usize) -> Option<Fitted> + Sync,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Backtested> {
        let (data, windows) = self.windows(data)?;
        let weights = portfolio(self.weights.as_deref(), data.series().len())?;
        let origins: Vec<usize> = windows.iter().map(|window| window.end).collect();
        let done = AtomicUsize::new(0);
        let fit = |&origin: &usize| {
            let fit = match made(origin) {
                Some(fitted) => fitted.check_sound().map(|()| fitted),
                None => self.fit_before(&data, origin),
            };
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, origins.len());
            fit
        };
        let tally = Tally { periods: data.len() - self.window, ..Tally::default() };
        let mut walk =
            Walk { plan: self, data: &data, weights, current: None, days: Vec::new(), tally };
        for batch in origins.chunks(BATCH * rayon::current_num_threads()) {
            let fits: Vec<Result<Fitted>> = batch.par_iter().map(fit).collect();
            for (&origin, fit) in batch.iter().zip(fits) {
                walk.continue_from(origin, fit)?;
            }
        }
        let Walk { days, tally, .. } = walk;
        Backtested::new(&self.model, data, days, (self.level, self.seed), tally)
    }

    /// The fit of the window that ends before an observation.
    fn fit_before(&self, data: &Data, origin: usize) -> Result<Fitted> {
        self.model.interrupt.check()?;
        let fitted = Fitted::estimate(&self.model, &data.window(self.window_before(origin)), None)?;
        fitted.check_sound()?;
        Ok(Fitted { data: None, ..fitted })
    }

    fn forecaster(&self, fitted: Fitted, weights: &[f64]) -> Result<Forecaster> {
        let process = fitted.process.as_ref();
        let risk = OneStepRisk::new(process, weights, self.level)?;
        Ok(Forecaster { watch: Watch::new(process, weights.len()), risk, is_lost: false, fitted })
    }

    /// The forecast of an observation, and what happened.
    fn day(
        &self,
        forecaster: &Forecaster,
        observation: usize,
        row: Row<f64>,
        weights: &[f64],
    ) -> Result<Day> {
        let Forecaster { fitted, risk, .. } = forecaster;
        let next = risk.at(fitted.process.as_ref(), fitted.state())?;
        let (value_at_risk, expected_shortfall) = match next.losses {
            Some((quantile, tail)) => (quantile, tail.is_finite().then_some(tail)),
            None => {
                self.model.interrupt.check()?;
                let paths = PATHS.max((FEWEST_IN_TAIL / self.level).ceil() as usize);
                let forecast = fitted.forecast(1)?.weights(weights).seed(self.seed).paths(paths);
                let step = forecast.prospects(self.level)?.steps.remove(0);
                (step.value_at_risk, step.expected_shortfall)
            }
        };
        Ok(Day {
            observation,
            realised: dot(weights, row.values),
            mean: next.mean,
            volatility: next.volatility,
            value_at_risk,
            expected_shortfall,
            log_score: fitted.process.log_density(fitted.state(), row),
        })
    }
}

/// A backtest under way.
struct Walk<'a> {
    plan: &'a Backtest,
    data: &'a Data,
    weights: Vec<f64>,
    current: Option<Forecaster>,
    days: Vec<Day>,
    tally: Tally,
}

impl Walk<'_> {
    /// Counts the fit of the window before an observation. Only trouble with the data is survived.
    fn admit(&mut self, origin: usize, fit: Result<Fitted>) -> Result<Option<Forecaster>> {
        if let Err(error @ (Error::Usage(_) | Error::Cancelled)) = fit {
            return Err(error);
        }
        self.tally.count(&fit, || self.data.label(origin - 1));
        fit.ok().map(|fitted| self.plan.forecaster(fitted, &self.weights)).transpose()
    }

    /// Forecasts each observation up to the next refit, before seeing it. One that spans a gap moves
    /// the state, but is not scored.
    fn continue_from(&mut self, origin: usize, fit: Result<Fitted>) -> Result<()> {
        let mut fresh = self.admit(origin, fit)?;
        if self.current.is_none()
            || fresh.as_ref().is_some_and(|fresh| fresh.fitted.estimates.converged())
        {
            self.current = fresh.take();
        }
        let Some(mut current) = self.current.take() else { return Ok(()) };
        let mut values = vec![0.0; self.data.names.width()];
        for t in origin..self.data.len().min(origin.saturating_add(self.plan.refit_every)) {
            let row = self.data.row(t, &mut values);
            let mut is_sound = row.kind == 0 && current.is_sound(row);
            if row.kind == 0 && !is_sound {
                self.tally.breakdowns += 1;
                // At the origin, this window has just been fitted.
                let refit = if t == origin {
                    fresh.take()
                } else {
                    self.admit(t, self.plan.fit_before(self.data, t))?
                };
                if let Some(mut refit) = refit
                    && refit.is_sound(row)
                {
                    (current, is_sound) = (refit, true);
                }
            }
            if is_sound {
                self.days.push(self.plan.day(&current, t, row, &self.weights)?);
            }
            current.is_lost = current.is_lost || !current.fitted.observe(row);
        }
        self.current = Some(current);
        Ok(())
    }
}
