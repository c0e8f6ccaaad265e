//! The record of a backtest.

use std::collections::HashMap;
use std::fmt;

use serde_json::{Value, json};

use super::backtest_plan::Backtest;
use super::day::Day;
use super::evaluation::Evaluation;
use super::losses::portfolio;
use super::residuals::review_reach;
use super::tally::Tally;
use crate::{Data, Diagnostic, Error, Loss, Model, Result, Tails, Test, Zone};
use model_core::warning::{WarningCode, Warnings};

/// The result of a backtest. It prints as a table.
#[derive(Clone, Debug)]
pub struct BacktestResult {
    pub(super) plan: Backtest,
    data: Data,
    days: Vec<Day>,
    tally: Tally,
    pub(super) warnings: Warnings,
    evaluation: Evaluation,
}

impl BacktestResult {
    pub(super) fn new(plan: Backtest, data: Data, days: Vec<Day>, tally: Tally) -> Result<Self> {
        let Ok(evaluation) =
            Evaluation::of_days(&days, &tally.without_forecast, plan.level, plan.seed)
        else {
            let cause = if tally.breakdowns > 0 {
                "the filter broke down on every day, so none is scored"
            } else {
                "no ordinary observation follows the first window"
            };
            return Err(tally
                .refusal
                .map_or_else(|| Error::Data(cause.into()), |refusal| refusal.0));
        };
        let mut warnings = tally.warnings(days.len());
        if plan.tails == Tails::Resample || plan.is_historical {
            review_reach(plan.window, plan.level, &mut warnings);
        }
        let has_regressors = data.names.regressors_end() > data.series().len();
        if has_regressors
            && plan.horizon > 1
            && !plan.model().spec.has_current_regressors()
            && !plan.is_historical
        {
            let text = "each forecast holds the regressors at their last values, since the later ones were not yet known. \
                        With `regressor-lag=0`, they count as known in advance";
            warnings.push(WarningCode::HeldRegressors, text);
        }
        Ok(Self { warnings, plan, data, days, tally, evaluation })
    }

    /// The backtest scored only on the days for which `keeps` is true.
    pub(super) fn only(&self, keeps: impl Fn(&Day) -> bool) -> Result<Self> {
        let days = self.days.iter().copied().filter(keeps).collect();
        Self::new(self.plan.clone(), self.data.clone(), days, self.tally.clone())
    }

    /// The model that was tested.
    pub fn model(&self) -> &Model {
        self.plan.model()
    }

    /// The periods that each forecast covers.
    pub fn horizon(&self) -> usize {
        self.plan.horizon
    }

    /// The tests, the traffic lights and the losses of its forecasts.
    pub fn evaluation(&self) -> &Evaluation {
        &self.evaluation
    }

    /// The model's name in print.
    pub fn title(&self) -> &str {
        &self.tally.title
    }

    /// The probability of a loss beyond the value at risk.
    pub fn level(&self) -> f64 {
        self.plan.level
    }

    /// The data, as the rule for gaps left them.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// The forecasts. Observations that are [unscored](Self::unscored) have none.
    pub fn days(&self) -> &[Day] {
        &self.days
    }

    /// The observations that should have had a forecast and have none, each with the return of the series or the
    /// portfolio in that one period. The traffic lights count them as exceptions.
    #[doc(hidden)]
    pub fn without_forecast(&self) -> Vec<(usize, f64)> {
        let weights =
            portfolio(self.plan.weights.as_deref(), self.data.series().len()).unwrap_or_default();
        let realised = |t: usize| {
            self.data.columns().zip(&weights).map(|(column, weight)| weight * column[t]).sum()
        };
        self.tally.without_forecast.iter().map(|&t| (t, realised(t))).collect()
    }

    /// The number of losses beyond the value at risk.
    pub fn violations(&self) -> usize {
        self.days.iter().filter(|day| day.is_violation()).count()
    }

    /// The number of windows whose fit failed, and which kept the previous estimates.
    pub fn failed_fits(&self) -> usize {
        self.tally.failed_fits
    }

    /// The number of fits, including the refits after breakdowns.
    pub fn fits(&self) -> usize {
        self.tally.fits
    }

    /// Whether any fit converged. If none did, the forecasts mean little.
    pub fn has_converged_fit(&self) -> bool {
        self.failed_fits() < self.fits() || self.plan.is_historical
    }

    /// The days on which the volatility was far outside anything that the data support.
    pub fn breakdowns(&self) -> usize {
        self.tally.breakdowns
    }

    /// The observations after the first window, or the stretches of a longer horizon, that have no scored forecast.
    pub fn unscored(&self) -> usize {
        self.tally.periods - self.days.len()
    }

    /// What a user should know, with each kind of the fits' own warnings once.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.texts
    }

    /// The kind of each warning.
    pub fn warning_codes(&self) -> &[WarningCode] {
        &self.warnings.codes
    }

    /// The [tests](Evaluation::tests) of its forecasts.
    pub fn tests(&self) -> Vec<Diagnostic> {
        self.evaluation.tests()
    }

    /// The Basel zone of all the forecasts.
    pub fn traffic_light(&self) -> Zone {
        self.evaluation.traffic_light()
    }

    /// The mean of a loss. Lower is better, and it is infinite if some forecast has none.
    pub fn loss(&self, loss: Loss) -> f64 {
        self.days.iter().map(|day| day.loss(loss, self.level())).sum::<f64>()
            / self.days.len() as f64
    }

    /// The mean of ln σ² + ε²/σ². Lower is better.
    pub fn qlike(&self) -> f64 {
        self.loss(Loss::Qlike)
    }

    /// The mean predicted log density. Higher is better.
    pub fn log_score(&self) -> f64 {
        -self.loss(Loss::LogScore)
    }

    /// The mean Monte Carlo standard error of a value at risk.
    fn mean_error(&self) -> f64 {
        self.days.iter().map(|day| day.value_at_risk_error).sum::<f64>() / self.days.len() as f64
    }

    /// The Diebold–Mariano test of an equal mean loss, against another backtest of the same data and
    /// window. It uses the days that both scored.
    ///
    /// ```
    /// use models::{Dist, Garch, Loss, samples};
    /// let data = samples::ecb(&["USD"])?;
    /// let test = |dist| Garch::new().dist(dist).backtest(3000).refit_every(500).run(&data);
    /// assert!(test(Dist::T)?.diebold_mariano(&test(Dist::Normal)?, Loss::LogScore)?.p_value() < 0.05);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn diebold_mariano(&self, other: &Self, loss: Loss) -> Result<Test> {
        let of = |day: &Day| day.loss(loss, self.level());
        // Counted from the end, so that data with different beginnings line up.
        let age = |tested: &Self, day: &Day| {
            let rows = tested.data.source_rows();
            rows[rows.len() - 1] - rows[day.observation]
        };
        let span = |tested: &Self| age(tested, &tested.days[0]);
        let theirs: HashMap<usize, &Day> =
            other.days.iter().map(|day| (age(other, day), day)).collect();
        let pairs: Vec<(&Day, &Day)> =
            self.days.iter().filter_map(|day| Some((day, *theirs.get(&age(self, day))?))).collect();
        let is_aligned = self.tally.periods == other.tally.periods || span(self) == span(other);
        if !is_aligned || pairs.iter().any(|(a, b)| a.realised != b.realised) {
            return Err(Error::Usage("the two backtests cover different days".into()));
        }
        let (ours, theirs): (Vec<f64>, Vec<f64>) =
            pairs.iter().map(|(a, b)| (of(a), of(b))).unzip();
        Ok(estimation::risk::diebold_mariano(&ours, &theirs)?)
    }

    /// The result as JSON, as the command line prints it.
    pub fn summary(&self) -> Value {
        let own = json!({
            "model": if self.plan.is_historical { json!("historical") } else { json!(self.model().kind()) },
            "description": self.title(),
            "series": self.data.series(),
            "horizon": self.horizon(),
            "tails": self.plan.tails,
            "fits": self.fits(),
            "failed_fits": self.failed_fits(),
            "breakdowns": self.breakdowns(),
            "unscored": self.unscored(),
            "value_at_risk_error": self.mean_error(),
            "qlike": self.qlike(),
            "log_score": self.log_score(),
            "warnings": self.warnings(),
            "warning_codes": self.warning_codes(),
        });
        let objects = [own, self.evaluation.summary()];
        objects
            .iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(key, value)| (key, value.clone()))
            .collect()
    }

    /// How the forecasts were made, in a line.
    #[doc(hidden)]
    pub fn method(&self) -> String {
        let Tally { fits, failed_fits, .. } = self.tally;
        let kind = match self.horizon() {
            1 => "one-step forecasts".to_owned(),
            periods => format!("forecasts of {periods} periods each"),
        };
        let tails = match self.plan.tails {
            _ if self.plan.is_historical => return format!("{} {kind}", self.days.len()),
            Tails::Law => "",
            Tails::Resample => ", with resampled residuals",
            Tails::Evt => ", with extreme-value tails",
        };
        format!("{} {kind} from {fits} fits, of which {failed_fits} failed{tails}", self.days.len())
    }

    /// The figures in print, each under its name.
    #[doc(hidden)]
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let mut facts = self.evaluation.facts();
        let scores = [("QLIKE", self.qlike()), ("log score", self.log_score())];
        facts.extend(
            scores
                .into_iter()
                .filter(|score| score.1.is_finite())
                .map(|(name, x)| (name, format!("{x:.5}"))),
        );
        if self.mean_error() > 0.0 {
            let error = estimation::internal::significant(self.mean_error(), 2);
            facts.push((
                "simulation",
                format!("leaves each value at risk with a standard error of {error}, on average"),
            ));
        }
        facts
    }
}

impl fmt::Display for BacktestResult {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}\n{}", self.title(), self.method())?;
        if self.breakdowns() + self.unscored() > 0 {
            writeln!(
                f,
                "{} breakdowns, and {} days not scored",
                self.breakdowns(),
                self.unscored()
            )?;
        }
        self.evaluation.write(&self.facts(), f)
    }
}
