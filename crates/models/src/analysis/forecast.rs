//! Means, variances, value at risk and expected shortfall, at any horizon.

use autodiff::dot;
use estimation::Matrix;

use super::fitted::Fitted;
use super::losses::{OneStepRisk, check_level, portfolio};
use super::paths::{Paths, sample_losses};
use super::simulate::Simulation;
use crate::process::{Outlook, Watch, white_residuals};
use crate::warning::{WarningCode, Warnings};
use crate::{Error, Result, Series, limits};

/// The paths for one series. With N series, a path costs N² and there are fewer.
const USUAL_PATHS: usize = 100_000;
/// There are also fewer for a longer state than this, such as FIGARCH's over a long horizon.
const SHORT_STATE: usize = 100;
/// The fewest losses beyond the value at risk that a simulation must expect.
pub(super) const FEWEST_IN_TAIL: f64 = 10.0;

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
    is_resampled: bool,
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
}

fn check_horizon(horizon: usize, series: usize) -> Result<()> {
    let most = limits::HORIZON.min(limits::VALUES / 4 / series.saturating_mul(series));
    limits::check("the horizon", horizon, 1, most)
}

fn fewest_paths(level: f64) -> usize {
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
            is_resampled: false,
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
        Self { is_resampled: true, ..self }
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

    fn residuals(&self) -> Result<Option<Vec<Vec<f64>>>> {
        self.is_resampled
            .then(|| white_residuals(self.fit.process.as_ref(), self.fit.data()?))
            .transpose()
    }

    /// Simulated futures of every series, with their volatilities. There are 1,000 unless [`Self::paths`] says otherwise.
    pub fn simulate(&self) -> Result<Simulation> {
        self.fit.check_sound()?;
        let residuals = self.residuals()?;
        let ahead = self.fit.looking_ahead(self.horizon, &self.future)?;
        ahead.simulate_from(
            ahead.state(),
            residuals.as_deref(),
            self.paths.unwrap_or(1000),
            self.horizon,
            self.seed,
        )
    }

    /// Every step, with losses at this level.
    pub fn prospects(&self, level: f64) -> Result<Prospects> {
        check_level(level)?;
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
        let weights = portfolio(self.weights.as_deref(), self.fit.names.series.len())?;
        let residuals = self.residuals()?;
        let first = process.predict(state);
        let (mut closed, mut exact) = (None, None);
        if !self.is_resampled {
            let only_first =
                || (self.horizon == 1).then(|| Outlook::uncorrelated([first.clone()].into_iter()));
            closed = process.closed_form(state, self.horizon).or_else(only_first);
            exact = OneStepRisk::new(process, &weights, level)?.at(process, state)?.losses;
        }
        let has_shortfall = exact.is_none_or(|losses| losses.1.is_finite());
        let count = self.count(self.horizon == 1 && exact.is_some(), level, state.len())?;
        let mut paths =
            Paths::new(process, state, &weights, residuals.as_deref(), count, self.seed);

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
            let [own, total] = [&mut returns, &mut totals]
                .map(|sample| exact.unwrap_or_else(|| sample_losses(sample, level)));
            survivors = returns.len();
            steps.push(ForecastStep {
                step: step + 1,
                mean,
                variance: finite(variance),
                value_at_risk: own.0,
                expected_shortfall: finite(own.1).filter(|_| has_shortfall),
                cumulative_mean,
                cumulative_variance: finite(cumulative_variance),
                cumulative_value_at_risk: total.0,
                cumulative_expected_shortfall: finite(total.1).filter(|_| has_shortfall),
                covariance: Some(prediction.covariance).filter(Matrix::is_finite),
                means: prediction.mean,
            });
        }
        let source =
            if self.is_resampled { "resampled residuals" } else { "the model's distribution" };
        let simulated = format!("{count} paths simulated from {source}, with seed {}", self.seed);
        let warnings = self.review(ahead, &steps, count - survivors);
        Ok(Prospects {
            moments_method: if closed.is_some() { "closed form".into() } else { simulated.clone() },
            risk_method: match (exact, count) {
                (_, 0) => "closed form".into(),
                (Some(_), _) => format!("closed form at step 1, then {simulated}"),
                (None, _) => simulated,
            },
            warnings: warnings.texts,
            warning_codes: warnings.codes,
            level,
            steps,
            weights,
        })
    }

    fn review(&self, ahead: &Fitted, steps: &[ForecastStep], lost_paths: usize) -> Warnings {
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
