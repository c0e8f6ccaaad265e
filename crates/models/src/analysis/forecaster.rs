//! A fit as it moves through the days after its window.

use autodiff::dot;
use estimation::monte_carlo::stream;
use filters::Row;
use risk::LossSample;

use super::backtest_plan::Backtest;
use super::day::Day;
use super::fitted::Fitted;
use super::forecast::fewest_paths;
use super::losses::{Losses, OneStepRisk, moments, probability_below};
use super::paths::Paths;
use super::residuals::{Residuals, losses_of, review_reach};
use crate::{Data, Result, Series, Tails};
use model_core::process::{Prediction, ResidualPool, Stepper, Watch};

/// The paths behind each forecast's losses, where they have no closed form.
const PATHS: usize = 20_000;

/// What was predicted of one return.
pub(super) struct Predicted {
    pub(super) moments: (f64, f64),
    /// At each level.
    pub(super) losses: Vec<Losses>,
    pub(super) probability: f64,
}

impl Predicted {
    /// From the distribution of a loss, which has this mean and this volatility as its origin and its unit.
    pub(super) fn of_distribution(
        distribution: &LossSample,
        levels: &[f64],
        moments: (f64, f64),
        realised: f64,
    ) -> Self {
        let losses = levels.iter().map(|&level| losses_of(distribution, level, moments)).collect();
        Self {
            moments,
            losses,
            probability: distribution.probability_beyond((moments.0 - realised) / moments.1),
        }
    }

    /// A day for each level.
    pub(super) fn days(&self, observation: usize, realised: f64, log_score: f64) -> Vec<Day> {
        let day = |losses: &Losses| Day {
            observation,
            realised,
            mean: self.moments.0,
            volatility: self.moments.1,
            value_at_risk: losses.value_at_risk,
            expected_shortfall: Some(losses.shortfall).filter(|x| x.is_finite()),
            log_score,
            probability: self.probability,
            value_at_risk_error: losses.error,
        };
        self.losses.iter().map(day).collect()
    }
}

/// The mean and the standard deviation.
pub(super) fn sample_moments(returns: &[f64]) -> (f64, f64) {
    let mean = returns.iter().sum::<f64>() / returns.len() as f64;
    (mean, (returns.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / returns.len() as f64).sqrt())
}

/// What is asked of every forecast of a backtest.
pub(super) struct Task<'a> {
    pub(super) plan: &'a Backtest,
    pub(super) data: &'a Data,
    pub(super) weights: Vec<f64>,
    pub(super) levels: &'a [f64],
}

pub(super) struct Forecaster<'a> {
    task: &'a Task<'a>,
    pub(super) fitted: Fitted,
    watch: Watch,
    /// What stays the same in the one-step risk, for each level.
    risks: Vec<OneStepRisk>,
    /// The residuals of the fit's window, if they stand in for the model's distribution.
    residuals: Option<Residuals>,
    /// The distribution of one series' standardised loss, and the rows to draw, which stay the same from day to day.
    distribution: Option<LossSample>,
    pool: Option<ResidualPool>,
    /// Whether its state has left the range of numbers.
    pub(super) is_lost: bool,
}

impl<'a> Forecaster<'a> {
    pub(super) fn new(
        task: &'a Task,
        mut fitted: Fitted,
        window: std::ops::Range<usize>,
    ) -> Result<Self> {
        let process = fitted.process.as_ref();
        let weights = &task.weights;
        let risks = task
            .levels
            .iter()
            .map(|&level| OneStepRisk::new(process, weights, level))
            .collect::<Result<_>>()?;
        let residuals = Residuals::new(&fitted, weights, task.plan.tails, || {
            task.data.window(window).modelled_by(&fitted.model.spec)
        })?;
        let mut distribution = None;
        let mut pool = None;
        if let (Some(residuals), [_]) = (&residuals, &weights[..]) {
            let any = Prediction::of_one(0.0, 1.0);
            distribution = Some(residuals.distribution(&any, weights)?);
            pool = (task.plan.horizon > 1).then(|| residuals.pool(&any, weights)).transpose()?;
        }
        let watch = Watch::new(process, &fitted.names);
        let rarest = task.levels.iter().copied().fold(0.5, f64::min);
        let mut warnings =
            process.portfolio_warnings(fitted.state(), weights, rarest, residuals.is_some());
        // The backtest as a whole warns of a window that is too short even without missing values.
        if let Some(residuals) = residuals.as_ref().filter(|_| task.plan.tails == Tails::Resample)
            && rarest * task.plan.window as f64 >= 1.0
        {
            review_reach(residuals.dates(), rarest, &mut warnings);
        }
        fitted.warnings.extend(warnings);
        Ok(Self { task, watch, risks, residuals, distribution, pool, is_lost: false, fitted })
    }

    /// Whether its forecast of a row can be used.
    pub(super) fn is_sound(&mut self, row: Row<f64>) -> bool {
        self.fitted.meet(row);
        let Self { fitted, watch, .. } = self;
        !self.is_lost
            && fitted.process.is_valid(fitted.state())
            && watch.breakdown(fitted.process.as_ref(), fitted.state(), &fitted.support).is_none()
    }

    /// The next period, if it has a closed form.
    fn exactly(&self, prediction: &Prediction, realised: f64) -> Result<Option<Predicted>> {
        let process = self.fitted.process.as_ref();
        let state = self.fitted.state();
        let Task { weights, levels, .. } = self.task;
        let moments = moments(prediction, weights);
        if let Some(distribution) = &self.distribution {
            return Ok(Some(Predicted::of_distribution(distribution, levels, moments, realised)));
        }
        if let Some(residuals) = &self.residuals {
            return Ok(Some(Predicted::of_distribution(
                &residuals.distribution(prediction, weights)?,
                levels,
                moments,
                realised,
            )));
        }
        let losses = self
            .risks
            .iter()
            .map(|risk| risk.at(process, state, moments))
            .collect::<Result<Option<Vec<_>>>>()?;
        let probability =
            probability_below(process, state, weights, realised - moments.0, moments.1);
        Ok(losses.zip(probability).map(|(losses, probability)| Predicted {
            moments,
            losses,
            probability,
        }))
    }

    /// Draws of the portfolio's return over the horizon.
    fn draws(&self, ahead: &Fitted, prediction: &Prediction) -> Result<Vec<f64>> {
        let process = ahead.process.as_ref();
        let state = ahead.state();
        let Task { plan, weights, levels, .. } = self.task;
        let count = levels.iter().map(|&level| fewest_paths(level)).fold(PATHS, usize::max);
        if plan.horizon == 1
            && let Some(returns) =
                process.draw_portfolio(state, weights, count, &mut stream(plan.seed, 0))
        {
            return Ok(returns);
        }
        let own = self
            .residuals
            .as_ref()
            .filter(|_| self.pool.is_none())
            .map(|residuals| residuals.pool(prediction, weights))
            .transpose()?;
        let mut paths = Paths::new(
            process,
            state,
            weights,
            self.pool.as_ref().or(own.as_ref()),
            count,
            plan.seed,
        );
        let mut totals = Vec::new();
        for _ in 0..plan.horizon {
            plan.model().spec.interrupt.check()?;
            [_, totals] = paths.advance()?;
        }
        Ok(totals)
    }

    /// The regressors over the horizon, if they are known in advance. Lagged ones are not, and are held.
    fn known_regressors(&self, first: usize) -> Vec<Series> {
        let Fitted { model, names, .. } = &self.fitted;
        if !model.spec.has_current_regressors() {
            return Vec::new();
        }
        let columns = &self.task.data.columns[names.series.len()..];
        let named = names.regressors.iter().chain(&names.variance_regressors).zip(columns);
        named
            .map(|(name, column)| Series::new(name, &column[first..first + self.task.plan.horizon]))
            .collect()
    }

    fn simulated(&self, first: usize, prediction: &Prediction, realised: f64) -> Result<Predicted> {
        let Task { plan, weights, levels, .. } = self.task;
        plan.model().spec.interrupt.check()?;
        let ahead = self.fitted.looking_ahead(plan.horizon, &self.known_regressors(first))?;
        let mut returns = self.draws(&ahead, prediction)?;
        let closed = ahead
            .process
            .closed_form(ahead.state(), plan.horizon)
            .filter(|_| self.residuals.is_none());
        let exact = match closed {
            _ if plan.horizon == 1 => Some(moments(prediction, weights)),
            Some(steps) => Some((
                steps.iter().map(|outlook| dot(weights, &outlook.step.mean)).sum(),
                steps[plan.horizon - 1].cumulated.quadratic(weights).sqrt(),
            )),
            None => None,
        };
        let below = returns.iter().filter(|&&y| y <= realised).count();
        Ok(Predicted {
            moments: exact
                .filter(|moments| moments.1.is_finite())
                .unwrap_or_else(|| sample_moments(&returns)),
            probability: (below as f64 + 0.5) / (returns.len() + 1) as f64,
            losses: levels.iter().map(|&level| Losses::of_sample(&mut returns, level)).collect(),
        })
    }

    /// The portfolio's return and the log density over the horizon, unless that has a gap or breaks the filter.
    fn outcome(&self, first: usize) -> Option<(f64, f64)> {
        let process = self.fitted.process.as_ref();
        let Task { plan, data, weights, .. } = self.task;
        let mut stepper = Stepper::new(self.fitted.state().to_vec());
        let mut values = data.buffer();
        let mut realised = 0.0;
        let mut log_score = 0.0;
        let end = first + plan.horizon;
        for t in first..end {
            let row = Some(data.row(t, &mut values)).filter(|row| row.kind == 0)?;
            process.meet(stepper.state_mut(), row);
            let state = stepper.state();
            realised += dot(weights, row.values);
            log_score += process
                .log_density_of_returns(state, row)
                .unwrap_or_else(|| process.log_density(state, row));
            if t + 1 < end {
                stepper.observe(process, row).ok()?;
            }
        }
        Some((realised, log_score))
    }

    /// At each level, the forecast that begins with an observation, and what happened.
    pub(super) fn days(&self, first: usize) -> Result<Vec<Day>> {
        let Some((realised, log_score)) = self.outcome(first) else { return Ok(Vec::new()) };
        let prediction = self.fitted.process.predict(self.fitted.state());
        let horizon = self.task.plan.horizon;
        let exact = if horizon == 1 { self.exactly(&prediction, realised)? } else { None };
        let predicted = exact.map_or_else(|| self.simulated(first, &prediction, realised), Ok)?;
        Ok(predicted.days(first + horizon - 1, realised, log_score))
    }
}
