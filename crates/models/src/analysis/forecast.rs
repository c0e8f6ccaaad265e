//! Means, variances, value at risk and expected shortfall, at any horizon.

use autodiff::dot;
use estimation::Matrix;

use super::contributions::{Contribution, contributions};
use super::fitted::Fitted;
use super::last_step::LastStep;
use super::losses::{Losses, OneStepRisk, check_level, moments, portfolio};
use super::paths::Paths;
use super::residuals::{Residuals, check_tails, losses_of, review_reach};
use super::simulate::Simulation;
use crate::process::{Outlook, Watch};
use crate::warning::{WarningCode, Warnings};
use crate::{Error, Result, Series, Table, Tails, limits};

/// The paths for one series. With N series, a path costs N² and there are fewer.
const USUAL_PATHS: usize = 100_000;
/// There are also fewer for a longer state than this, such as FIGARCH's over a long horizon.
const SHORT_STATE: usize = 100;
/// The paths of a fan, times the square of the number of series.
const FAN_WORK: usize = 4_000_000;
/// A series that has lacked so many rows has ended. Fewer are holidays.
const ENDED: f64 = 5.0;
/// The fewest losses beyond the value at risk that a simulation must expect.
const FEWEST_IN_TAIL: f64 = 10.0;

/// A forecast from the end of a fit's data. It is computed when a result is asked for.
///
/// ```
/// use models::{BetaTEgarch, samples};
/// let forecast = BetaTEgarch::new().fit(samples::ecb(&["USD"])?)?.forecast(10)?;
/// let ten_days = forecast.value_at_risk(0.01)?;
/// assert!(ten_days > forecast.prospects(0.01)?.steps[0].value_at_risk);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Forecast {
    fit: Fitted,
    horizon: usize,
    paths: Option<usize>,
    seed: u64,
    tails: Tails,
    weights: Option<Vec<f64>>,
    future: Vec<Series>,
}

/// One step of a forecast, in the unit of the data. Losses are positive, and `None` is infinite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForecastStep {
    /// 1 is the period after the last observation.
    pub step: usize,
    /// The expected return of this period alone: of the series, or of the portfolio.
    pub mean: f64,
    /// Its variance.
    pub variance: Option<f64>,
    /// The loss that it exceeds with the probability of the level.
    pub value_at_risk: f64,
    /// Its mean loss beyond that.
    pub expected_shortfall: Option<f64>,
    /// The mean of the sum of all steps up to this one.
    pub cumulative_mean: f64,
    /// That sum's variance.
    pub cumulative_variance: Option<f64>,
    /// Its value at risk.
    pub cumulative_value_at_risk: f64,
    /// Its expected shortfall.
    pub cumulative_expected_shortfall: Option<f64>,
    /// The mean of each series in this period.
    pub means: Vec<f64>,
    /// Their covariance.
    pub covariance: Option<Matrix>,
    /// The Monte Carlo standard error of the value at risk, which is zero for a closed form.
    pub value_at_risk_error: f64,
    /// That of the cumulated one.
    pub cumulative_value_at_risk_error: f64,
}

/// Every step of a forecast, and how it was found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prospects {
    /// From step 1.
    pub steps: Vec<ForecastStep>,
    /// The portfolio.
    pub weights: Vec<f64>,
    /// How the means and the variances were found.
    pub moments_method: String,
    /// How the losses were found.
    pub risk_method: String,
    /// What a user should know.
    pub warnings: Vec<String>,
    /// The kind of each of those.
    pub warning_codes: Vec<WarningCode>,
    /// The probability of a loss beyond each value at risk.
    pub level: f64,
    /// Each series' part in the risk of step 1.
    pub contributions: Vec<Contribution>,
}

pub(super) fn check_horizon(horizon: usize, series: usize) -> Result<()> {
    let most = limits::HORIZON.min(limits::VALUES / 4 / series.saturating_mul(series));
    limits::check("the horizon", horizon, 1, most)
}

pub(super) fn fewest_paths(level: f64) -> usize {
    (FEWEST_IN_TAIL / level).ceil() as usize
}

/// All that can be refused without a fit.
pub(crate) fn check_forecast(
    series: usize,
    horizon: usize,
    level: f64,
    weights: Option<&[f64]>,
    paths: Option<usize>,
) -> Result<()> {
    check_horizon(horizon, series)?;
    check_level(level)?;
    portfolio(weights, series)?;
    // Beyond one step, losses are always simulated.
    match paths.or((horizon > 1).then(|| fewest_paths(level))) {
        Some(count) => limits::check(
            "for this level, the number of paths",
            count,
            fewest_paths(level),
            limits::PATHS,
        ),
        None => Ok(()),
    }
}

impl Fitted {
    pub(crate) fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check_horizon(horizon, self.names.series.len())?;
        Ok(Forecast {
            fit: self.clone(),
            horizon,
            paths: None,
            seed: 1,
            tails: Tails::Law,
            weights: None,
            future: Vec::new(),
        })
    }
}

fn finite(x: f64) -> Option<f64> {
    x.is_finite().then_some(x)
}

impl Forecast {
    /// The number of simulated paths. The default is 100,000 for one series, and fewer for several.
    pub fn paths(self, count: usize) -> Self {
        Self { paths: Some(count), ..self }
    }

    /// The seed of the simulation. The default is 1.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws from the fit's own standardised residuals, not from its law: filtered historical simulation.
    pub fn resampled(self) -> Self {
        self.tails(Tails::Resample)
    }

    /// Where the law of the errors comes from. The default is the model's own.
    pub fn tails(self, tails: Tails) -> Self {
        Self { tails, ..self }
    }

    /// The portfolio's weight on each series. The default is equal weights that sum to 1.
    pub fn weights(self, weights: &[f64]) -> Self {
        Self { weights: Some(weights.to_vec()), ..self }
    }

    /// A regressor's coming values, from the row after the last observation. Give all of the fit's
    /// regressors, or none: they are then held at their last values.
    pub fn future(mut self, regressor: Series) -> Self {
        self.future.push(regressor);
        self
    }

    /// The loss over the whole horizon that is exceeded with probability `level`.
    pub fn value_at_risk(&self, level: f64) -> Result<f64> {
        Ok(self.prospects(level)?.steps[self.horizon - 1].cumulative_value_at_risk)
    }

    /// The mean loss over the whole horizon beyond the value at risk.
    pub fn expected_shortfall(&self, level: f64) -> Result<f64> {
        let shortfall =
            self.prospects(level)?.steps[self.horizon - 1].cumulative_expected_shortfall;
        shortfall.ok_or(Error::Data("the expected shortfall is infinite".into()))
    }

    /// The number of paths, which is zero if closed forms give everything.
    fn count(&self, is_exact: bool, level: f64, states: usize) -> Result<usize> {
        let size = self.fit.names.series.len();
        let usual = if size == 1 {
            USUAL_PATHS * SHORT_STATE / states.max(SHORT_STATE)
        } else {
            (20_000_000 / size.pow(2)).clamp(1000, 50_000)
        };
        let fewest = fewest_paths(level);
        let count = self.paths.unwrap_or(usual.max(fewest));
        if self.paths.is_some() || !is_exact {
            let most = limits::PATHS.min(limits::VALUES / (states + 4));
            limits::check("for this level and model, the number of paths", count, fewest, most)?;
        }
        Ok(if is_exact { 0 } else { count })
    }

    fn residuals(&self) -> Result<Option<Residuals>> {
        Residuals::new(self.fit.process.as_ref(), self.tails, || self.fit.data().cloned())
    }

    fn portfolio(&self) -> Result<Vec<f64>> {
        portfolio(self.weights.as_deref(), self.fit.names.series.len())
    }

    /// The residuals that are drawn in place of the model's law.
    fn pool(&self, ahead: &Fitted) -> Result<Option<Vec<Vec<f64>>>> {
        let Some(residuals) = self.residuals()? else { return Ok(None) };
        residuals.pool(&ahead.process.predict(ahead.state()), &self.portfolio()?).map(Some)
    }

    /// The same forecast of the next period alone.
    #[doc(hidden)]
    pub fn first_step(&self) -> Self {
        Self { horizon: 1, ..self.clone() }
    }

    /// For each step, the value at risk at each level and its error: of the cumulated return, or of a level itself.
    /// A level above a half is a gain's. One simulation gives them all, and is sized for the first.
    #[doc(hidden)]
    pub fn fan(&self, levels: &[f64]) -> Result<Vec<Vec<(f64, f64)>>> {
        let (ahead, weights) =
            (self.fit.looking_ahead(self.horizon, &self.future)?, self.portfolio()?);
        // A picture needs fewer paths than a figure does, and many series make each one slow.
        let most =
            self.paths.unwrap_or(FAN_WORK / weights.len().pow(2)).max(fewest_paths(levels[0]));
        let (count, pool) =
            (self.count(false, levels[0], ahead.state().len())?.min(most), self.pool(&ahead)?);
        let mut paths = Paths::new(
            ahead.process.as_ref(),
            ahead.state(),
            &weights,
            pool.as_deref(),
            count,
            self.seed,
        );
        let step = |_| {
            self.fit.model.interrupt.check()?;
            let [own, total] = paths.advance()?;
            let mut sample = if self.fit.model.is_level() { own } else { total };
            let losses = levels.iter().map(|&level| Losses::of_sample(&mut sample, level));
            Ok(losses.map(|losses| (losses.value_at_risk, losses.error)).collect())
        };
        (0..self.horizon).map(step).collect()
    }

    /// Simulated futures of every series, with their volatilities. There are 1,000 unless [`Self::paths`] says otherwise.
    pub fn simulate(&self) -> Result<Simulation> {
        self.fit.model.require_law("a simulation")?;
        self.fit.check_sound()?;
        let ahead = self.fit.looking_ahead(self.horizon, &self.future)?;
        ahead.simulate_from(
            ahead.state(),
            self.pool(&ahead)?.as_deref(),
            self.paths.unwrap_or(1000),
            self.horizon,
            self.seed,
        )
    }

    /// The expected f of each step, in a [score-driven model that a user wrote](crate::custom::ScoreDriven).
    pub fn states(&self) -> Result<Table> {
        let Self { fit, horizon, paths, tails, weights, future, .. } = self;
        let Some(process) = fit.custom_states() else {
            return Err(Error::Usage(format!(
                "{} forecasts its observations, and not a state",
                fit.model.kind()
            )));
        };
        let is_plain =
            paths.is_none() && *tails == Tails::Law && weights.is_none() && future.is_empty();
        fit.model
            .require(is_plain, "takes none of `paths=`, `tails=`, `weights=` and `future=`")?;
        let state = &fit.state()[..process.units.len()];
        process.expected_states(state, *horizon).ok_or_else(|| {
            Error::Usage(
                "a recursion has no sampler, which a forecast needs. Only its next state is known"
                    .into(),
            )
        })
    }

    /// Every step, with losses at this level.
    pub fn prospects(&self, level: f64) -> Result<Prospects> {
        self.fit.model.require_law("a forecast of the observations")?;
        check_level(level)?;
        check_tails(self.tails, level)?;
        self.fit.check_sound()?;
        let ahead = self.fit.looking_ahead(self.horizon, &self.future)?;
        self.prospects_of(&ahead, level).map_err(|error| match (error, self.regressors_cause()) {
            (Error::Data(text), Some(cause)) => Error::Data(format!("{text}. {cause}")),
            (error, _) => error,
        })
    }

    /// What variance regressors have to do with a variance that is not positive.
    fn regressors_cause(&self) -> Option<&'static str> {
        match (self.fit.names.variance_regressors.is_empty(), self.future.is_empty()) {
            (true, _) => None,
            (false, true) => Some(
                "The variance regressors are held at their last values, which can drive the variance below zero. \
                 `future=` gives their coming values",
            ),
            (false, false) => {
                Some("The variance regressors' coming values can drive the variance below zero")
            }
        }
    }

    fn prospects_of(&self, ahead: &Fitted, level: f64) -> Result<Prospects> {
        let (process, state) = (ahead.process.as_ref(), ahead.state());
        if !process.is_valid(state) {
            return Err(Error::Data("the variance of step 1 is not positive and finite".into()));
        }
        let (weights, first) = (self.portfolio()?, process.predict(state));
        let (is_resampled, next) = (self.tails != Tails::Law, moments(&first, &weights));
        let only_first =
            || (self.horizon == 1).then(|| Outlook::uncorrelated([first.clone()].into_iter()));
        let residuals = self.residuals()?;
        let (closed, exact) = match &residuals {
            Some(residuals) => {
                (only_first(), Some(losses_of(&residuals.law(&first, &weights)?, level, next)))
            }
            None => (
                process.closed_form(state, self.horizon).or_else(only_first),
                OneStepRisk::new(process, &weights, level)?.at(process, state, next)?,
            ),
        };
        let has_shortfall = exact.is_none_or(|losses| losses.shortfall.is_finite());
        let count = self.count(self.horizon == 1 && exact.is_some(), level, state.len())?;
        let pool = residuals
            .filter(|_| count > 0)
            .map(|residuals| residuals.pool(&first, &weights))
            .transpose()?;
        let last_step =
            (count > 0 && !is_resampled).then(|| LastStep::new(process, &weights)).flatten();
        let mut paths = Paths::new(process, state, &weights, pool.as_deref(), count, self.seed);

        let (mut steps, mut is_still, mut survivors) = (Vec::<ForecastStep>::new(), true, count);
        for step in 0..self.horizon {
            self.fit.model.interrupt.check()?;
            let (prediction, has_same_mean) = closed.as_ref().map_or_else(
                || paths.predict(&first.mean),
                |closed| (closed[step].step.clone(), true),
            );
            is_still &= has_same_mean;
            let (mean, variance) =
                (dot(&weights, &prediction.mean), prediction.covariance.quadratic(&weights));
            let cumulative_mean = mean + steps.last().map_or(0.0, |last| last.cumulative_mean);
            let laws =
                last_step.as_ref().filter(|_| step > 0).map(|last| (last, paths.next_laws()));
            let [mut returns, mut totals] = paths.advance()?;
            let cumulative_variance = match &closed {
                Some(closed) => closed[step].cumulated.quadratic(&weights),
                None if is_still => {
                    variance
                        + steps
                            .last()
                            .map_or(0.0, |last| last.cumulative_variance.unwrap_or(f64::INFINITY))
                }
                None => {
                    totals.iter().map(|total| (total - cumulative_mean).powi(2)).sum::<f64>()
                        / totals.len() as f64
                }
            };
            let exact = exact.filter(|_| step == 0);
            let losses = |sample: &mut [f64], k: usize| {
                let drawn = exact.unwrap_or_else(|| Losses::of_sample(sample, level));
                laws.as_ref().map_or(drawn, |(last, laws)| last.losses(&laws[k], level, drawn))
            };
            let (own, total) = rayon::join(|| losses(&mut returns, 0), || losses(&mut totals, 1));
            survivors = returns.len();
            steps.push(ForecastStep {
                step: step + 1,
                mean,
                variance: finite(variance),
                value_at_risk: own.value_at_risk,
                value_at_risk_error: own.error,
                expected_shortfall: finite(own.shortfall).filter(|_| has_shortfall),
                cumulative_mean,
                cumulative_variance: finite(cumulative_variance),
                cumulative_value_at_risk: total.value_at_risk,
                cumulative_value_at_risk_error: total.error,
                cumulative_expected_shortfall: finite(total.shortfall).filter(|_| has_shortfall),
                covariance: Some(prediction.covariance).filter(Matrix::is_finite),
                means: prediction.mean,
            });
        }
        let (source, next_method) = match self.tails {
            Tails::Law => ("the model's distribution", "closed form"),
            Tails::Resample => ("resampled residuals", "the resampled residuals' own quantile"),
            Tails::Evt => (
                "resampled residuals with an extreme-value tail",
                "the residuals' extreme-value tail",
            ),
        };
        let closed_level = exact.filter(|_| !is_resampled).map(|_| level);
        let simulated = format!("{count} paths simulated from {source}, with seed {}", self.seed);
        let mut warnings = self.review(ahead, &steps, &weights, count - survivors);
        if self.tails == Tails::Resample {
            review_reach(self.fit.observations, level, &mut warnings);
        }
        Ok(Prospects {
            moments_method: if closed.is_some() { "closed form".into() } else { simulated.clone() },
            risk_method: match (exact, count) {
                (_, 0) => next_method.into(),
                (Some(_), _) => format!("{next_method} at step 1, then {simulated}"),
                (None, _) => simulated,
            },
            warnings: warnings.texts,
            warning_codes: warnings.codes,
            contributions: contributions(
                (process, state),
                &first,
                &weights,
                steps[0].value_at_risk,
                closed_level,
            )?,
            level,
            steps,
            weights,
        })
    }

    fn review(
        &self,
        ahead: &Fitted,
        steps: &[ForecastStep],
        weights: &[f64],
        lost_paths: usize,
    ) -> Warnings {
        let Fitted { process, names, support, .. } = ahead;
        let mut warnings = Warnings::default();
        let mut watch = Watch::new(process.as_ref(), names.series.len());
        if let Some(breakdown) = watch.breakdown(process.as_ref(), ahead.state(), support) {
            let text = format!(
                "the filter has broken down, so do not use this forecast: {}. Fit the model again, or choose a more robust one",
                breakdown.describe(&names.series)
            );
            warnings.push(WarningCode::Breakdown, text);
        }
        for ((name, unseen), &weight) in
            names.series.iter().zip(process.unseen(ahead.state())).zip(weights)
        {
            if *unseen >= ENDED && weight != 0.0 {
                let text = format!(
                    "\"{name}\" has had no value for {unseen} rows, yet has weight in this forecast, which only carries its \
expected path on. `weights=` can leave it out"
                );
                warnings.push(WarningCode::EndedSeries, text);
            }
        }
        if let Some(ForecastStep { step, .. }) = steps.iter().find(|step| step.variance.is_none()) {
            let text = format!(
                "the variance is infinite from step {step}: the errors' tails are too fat for it, so simulated shortfalls are unstable too"
            );
            warnings.push(WarningCode::FatTails, text);
        }
        if lost_paths > 0 {
            let cause = self.regressors_cause().map_or(String::new(), |cause| format!(". {cause}"));
            let text = format!(
                "{lost_paths} paths were left out, since their variance was not positive and finite{cause}"
            );
            warnings.push(WarningCode::LostPaths, text);
        }
        if self.future.is_empty() && ahead.coming_rows(self.horizon) > 0 {
            let text =
                "the regressors are held at their last values. `future=` gives their coming ones";
            warnings.push(WarningCode::HeldRegressors, text);
        }
        warnings
    }
}
