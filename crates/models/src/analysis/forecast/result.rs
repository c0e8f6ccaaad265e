//! Means, variances, value at risk and expected shortfall, at any horizon.

use autodiff::dot;
use estimation::Matrix;

use super::Forecast;
use crate::analysis::contributions::{Contribution, contributions};
use crate::analysis::fitted::Fitted;
use crate::analysis::last_step::LastStep;
use crate::analysis::losses::{Losses, OneStepRisk, check_level, moments};
use crate::analysis::paths::Paths;
use crate::analysis::residuals::{Residuals, check_tails, losses_of, review_reach};
use crate::{Error, Result, Tails};
use model_core::process::{ForecastMoments, Prediction, ResidualPool, Watch};
use model_core::warning::{WarningCode, Warnings};

/// A series has ended once it has lacked this many rows. Shorter runs are holidays.
const ROWS_UNTIL_ENDED: f64 = 5.0;

/// One step of a forecast, in the unit of the data. Losses are positive, and `None` is infinite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForecastStep {
    /// 1 is the period after the last observation.
    pub step: usize,
    /// The expected return of this period alone: of the series, or of the portfolio.
    pub mean: f64,
    /// The variance of this period's return.
    pub variance: Option<f64>,
    /// The loss that it exceeds with the probability of the level.
    pub value_at_risk: f64,
    /// The mean loss of this period, given that it exceeds the value at risk.
    pub expected_shortfall: Option<f64>,
    /// The mean of the sum of all steps up to this one.
    pub cumulative_mean: f64,
    /// The variance of the sum of all steps up to this one.
    pub cumulative_variance: Option<f64>,
    /// The value at risk of the sum of all steps up to this one.
    pub cumulative_value_at_risk: f64,
    /// The expected shortfall of the sum of all steps up to this one.
    pub cumulative_expected_shortfall: Option<f64>,
    /// The mean of each series in this period.
    pub means: Vec<f64>,
    /// The covariance of the series in this period.
    pub covariance: Option<Matrix>,
    /// The Monte Carlo standard error of the value at risk, which is zero for a closed form.
    pub value_at_risk_error: f64,
    /// The Monte Carlo standard error of the cumulative value at risk.
    pub cumulative_value_at_risk_error: f64,
}

/// Every step of a forecast, and how it was found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForecastResult {
    /// The forecast of each step, from step 1.
    pub steps: Vec<ForecastStep>,
    /// The portfolio.
    pub weights: Vec<f64>,
    /// How the means and the variances were found.
    pub moments_method: String,
    /// How the losses were found.
    pub risk_method: String,
    /// What a user should know before trusting the forecast.
    pub warnings: Vec<String>,
    /// The code of each warning.
    pub warning_codes: Vec<WarningCode>,
    /// The probability of a loss beyond each value at risk.
    pub level: f64,
    /// Each series' part in the risk of step 1.
    pub contributions: Vec<Contribution>,
}

/// What is known without simulation, and what is simulated for the rest.
struct Plan {
    weights: Vec<f64>,
    /// The prediction for step 1.
    first: Prediction,
    /// The moments of every step.
    closed: Option<Vec<ForecastMoments>>,
    /// The losses of step 1.
    exact: Option<Losses>,
    /// The number of paths.
    count: usize,
    /// The residuals that are drawn in place of the model's distribution.
    pool: Option<ResidualPool>,
    /// The number of dates that gave residuals.
    residual_dates: usize,
}

fn finite(x: f64) -> Option<f64> {
    x.is_finite().then_some(x)
}

impl Forecast {
    /// Another name for [`Self::at_level`].
    pub fn prospects(&self, level: f64) -> Result<ForecastResult> {
        self.at_level(level)
    }

    /// Every step, with losses at this level.
    pub fn at_level(&self, level: f64) -> Result<ForecastResult> {
        self.fit.model.spec.require_distribution("a forecast of the observations")?;
        check_level(level)?;
        check_tails(self.tails, level)?;
        self.fit.check_sound()?;
        let ahead = self.fit.looking_ahead(self.horizon, &self.future)?;
        self.result_from(&ahead, level).map_err(|error| match (error, self.regressors_cause()) {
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

    fn plan(&self, ahead: &Fitted, level: f64) -> Result<Plan> {
        let process = ahead.process.as_ref();
        let state = ahead.state();
        if !process.is_valid(state) {
            return Err(Error::Data("the variance of step 1 is not positive and finite".into()));
        }
        let weights = self.portfolio()?;
        let first = process.predict(state);
        if ahead.warnings.has(WarningCode::Singular) && first.covariance.cholesky().is_none() {
            return Err(Error::Data("the covariance of step 1 is not positive definite".into()));
        }
        let next = moments(&first, &weights);
        let only_first = || {
            (self.horizon == 1).then(|| ForecastMoments::uncorrelated([first.clone()].into_iter()))
        };
        let residuals = self.residuals()?;
        let (closed, exact) = match &residuals {
            Some(residuals) => (
                only_first(),
                Some(losses_of(&residuals.distribution(&first, &weights)?, level, next)),
            ),
            None => (
                process.closed_form(state, self.horizon).or_else(only_first),
                OneStepRisk::new(process, &weights, level)?.at(process, state, next)?,
            ),
        };

        let count = self.count(self.horizon == 1 && exact.is_some(), level, state.len())?;
        let residual_dates = residuals.as_ref().map_or(0, Residuals::dates);
        let pool = residuals
            .filter(|_| count > 0)
            .map(|residuals| residuals.pool(&first, &weights))
            .transpose()?;
        Ok(Plan { weights, first, closed, exact, count, pool, residual_dates })
    }

    /// The steps, and the number of paths that last until the end.
    fn steps(&self, ahead: &Fitted, plan: &Plan, level: f64) -> Result<(Vec<ForecastStep>, usize)> {
        let &Plan { ref weights, ref first, ref closed, exact, count, ref pool, .. } = plan;
        let process = ahead.process.as_ref();
        let state = ahead.state();
        let has_shortfall = exact.is_none_or(|losses| losses.shortfall.is_finite());
        let last_step = (count > 0 && self.tails == Tails::Law)
            .then(|| LastStep::new(process, weights))
            .flatten();
        let mut paths = Paths::new(process, state, weights, pool.as_ref(), count, self.seed);

        let mut steps = Vec::<ForecastStep>::new();
        let mut is_still = true;
        let mut survivors = count;
        for step in 0..self.horizon {
            self.fit.model.spec.interrupt.check()?;
            let (prediction, has_same_mean) = closed.as_ref().map_or_else(
                || paths.predict(&first.mean),
                |closed| (closed[step].step.clone(), true),
            );
            is_still &= has_same_mean;
            let mean = dot(weights, &prediction.mean);
            let variance = prediction.covariance.quadratic(weights);
            let cumulative_mean = mean + steps.last().map_or(0.0, |last| last.cumulative_mean);
            let distributions = last_step
                .as_ref()
                .filter(|_| step > 0)
                .map(|last| (last, paths.next_distributions()));
            let [mut returns, mut totals] = paths.advance()?;
            let cumulative_variance = match &closed {
                Some(closed) => closed[step].cumulated.quadratic(weights),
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
                distributions.as_ref().map_or(drawn, |(last, distributions)| {
                    last.losses(&distributions[k], level, drawn)
                })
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
        Ok((steps, survivors))
    }

    /// How the moments and the losses are found, in words.
    fn methods(&self, plan: &Plan) -> (String, String) {
        let (source, next_method) = match self.tails {
            Tails::Law => ("the model's distribution", "closed form"),
            Tails::Resample => ("resampled residuals", "the resampled residuals' own quantile"),
            Tails::Evt => (
                "resampled residuals with an extreme-value tail",
                "the residuals' extreme-value tail",
            ),
        };
        let simulated =
            format!("{} paths simulated from {source}, with seed {}", plan.count, self.seed);
        let of_moments =
            if plan.closed.is_some() { "closed form".into() } else { simulated.clone() };
        let of_losses = match (plan.exact, plan.count) {
            (_, 0) => next_method.into(),
            (Some(_), _) => format!("{next_method} at step 1, then {simulated}"),
            (None, _) => simulated,
        };
        (of_moments, of_losses)
    }

    fn result_from(&self, ahead: &Fitted, level: f64) -> Result<ForecastResult> {
        let plan = self.plan(ahead, level)?;
        let (steps, survivors) = self.steps(ahead, &plan, level)?;
        let (moments_method, risk_method) = self.methods(&plan);
        let Plan { weights, first, exact, count, residual_dates, .. } = plan;
        let mut warnings = self.review(ahead, &steps, &weights, count - survivors);
        if self.tails == Tails::Resample {
            review_reach(residual_dates, level, &mut warnings);
        }
        let process = ahead.process.as_ref();
        let state = ahead.state();
        warnings.extend(process.portfolio_warnings(
            state,
            &weights,
            level,
            self.tails != Tails::Law,
        ));
        let closed_level = exact.filter(|_| self.tails == Tails::Law).map(|_| level);
        Ok(ForecastResult {
            moments_method,
            risk_method,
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
        let mut watch = Watch::new(process.as_ref(), names);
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
            if *unseen >= ROWS_UNTIL_ENDED && weight != 0.0 {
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
