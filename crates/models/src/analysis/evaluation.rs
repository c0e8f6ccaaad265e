//! The record of a backtest, and its tests.

use std::collections::HashMap;
use std::fmt;

use serde_json::{Value, json};

use super::tally::Tally;
use crate::table::test_json;
use crate::warning::{WarningCode, Warnings};
use crate::{Data, Diagnostic, Error, Model, Result, Test, Zone};

/// One forecast, and what happened. Losses are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// Its position in [`Backtested::data`].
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
    /// The predicted log density of the observation.
    pub log_score: f64,
}

impl Day {
    /// Whether the loss was beyond the value at risk.
    pub fn is_violation(&self) -> bool {
        -self.realised > self.value_at_risk
    }

    fn qlike(&self) -> f64 {
        2.0 * self.volatility.ln() + ((self.realised - self.mean) / self.volatility).powi(2)
    }
}

fn hits(days: &[Day]) -> Vec<bool> {
    days.iter().map(Day::is_violation).collect()
}

/// A measure by which two backtests are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// Minus the predicted log density.
    LogScore,
    /// ln σ² + ε²/σ².
    Qlike,
}

/// The keys of the tests, in order.
const TESTS: [&str; 5] =
    ["kupiec", "independence", "christoffersen", "dynamic_quantile", "expected_shortfall"];

/// The result of a backtest. It prints as a table.
#[derive(Clone, Debug)]
pub struct Backtested {
    model: Model,
    data: Data,
    days: Vec<Day>,
    level: f64,
    seed: u64,
    tally: Tally,
    warnings: Warnings,
    zone: Zone,
}

impl Backtested {
    pub(super) fn new(
        model: &Model,
        data: Data,
        days: Vec<Day>,
        (level, seed): (f64, u64),
        tally: Tally,
    ) -> Result<Self> {
        let Ok(zone) = risk::traffic_light(&hits(&days), level) else {
            let cause = if tally.breakdowns > 0 {
                "the filter broke down on every day, so none is scored"
            } else {
                "no ordinary observation follows the first window"
            };
            return Err(tally
                .refusal
                .map_or_else(|| Error::Data(cause.into()), |refusal| refusal.0));
        };
        Ok(Self {
            model: model.clone(),
            warnings: tally.warnings(days.len()),
            data,
            days,
            level,
            seed,
            tally,
            zone,
        })
    }

    /// The same, scored only on the days that a test keeps.
    pub(super) fn only(&self, keeps: impl Fn(&Day) -> bool) -> Result<Self> {
        let days = self.days.iter().copied().filter(keeps).collect();
        Self::new(&self.model, self.data.clone(), days, (self.level, self.seed), self.tally.clone())
    }

    /// The model that was tested.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model's name in print.
    pub fn title(&self) -> &str {
        &self.tally.title
    }

    /// The probability of a loss beyond the value at risk.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The data, as the rule for gaps left them.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// The forecasts. Observations that are [unscored](Self::unscored) have none.
    pub fn days(&self) -> &[Day] {
        &self.days
    }

    /// The number of losses beyond the value at risk.
    pub fn violations(&self) -> usize {
        self.days.iter().filter(|day| day.is_violation()).count()
    }

    /// The number of windows whose fit failed, and which kept the previous estimates.
    pub fn failed_fits(&self) -> usize {
        self.tally.failed_fits
    }

    /// The number of fits, those after breakdowns included.
    pub fn fits(&self) -> usize {
        self.tally.fits
    }

    /// Whether any fit converged. If none did, the forecasts mean little.
    pub fn has_converged_fit(&self) -> bool {
        self.failed_fits() < self.fits()
    }

    /// The days on which the volatility was far outside anything that the data support.
    pub fn breakdowns(&self) -> usize {
        self.tally.breakdowns
    }

    /// The observations after the first window that have no scored forecast.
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

    /// `kupiec`, `independence`, `christoffersen` (conditional coverage) and `dynamic_quantile`, each
    /// with a [simulated p-value](Test::simulated_p_value) too, and `expected_shortfall`. The last is
    /// one-sided and bootstrapped, and needs five violations.
    pub fn tests(&self) -> Vec<Diagnostic> {
        let (hits, level) = (hits(&self.days), self.level);
        let limits: Vec<f64> = self.days.iter().map(|day| day.value_at_risk).collect();
        let excess = |day: &Day| {
            Some((-day.realised - day.expected_shortfall?) / day.volatility)
                .filter(|_| day.is_violation())
        };
        let excesses: Vec<f64> = self.days.iter().filter_map(excess).collect();
        let simulated = risk::simulated_p_values(&hits, &limits, level, self.seed).ok();
        let found = [
            ("Kupiec, coverage", risk::kupiec(&hits, level), simulated.map(|p| p.kupiec)),
            (
                "Christoffersen, independence",
                risk::independence(&hits),
                simulated.map(|p| p.independence),
            ),
            (
                "Christoffersen, both",
                risk::christoffersen(&hits, level),
                simulated.map(|p| p.christoffersen),
            ),
            (
                "dynamic quantile",
                risk::dynamic_quantile(&hits, &limits, level),
                simulated.and_then(|p| p.dynamic_quantile),
            ),
            ("expected shortfall", risk::expected_shortfall(&excesses, self.seed), None),
        ];
        Diagnostic::all(TESTS.into_iter().zip(found).map(|(key, (label, finding, simulated))| {
            (
                key,
                label.to_owned(),
                finding.map(|finding| Test::from(finding).with_simulated_p_value(simulated)),
            )
        }))
    }

    /// The Basel zone of all the forecasts.
    pub fn traffic_light(&self) -> Zone {
        self.zone
    }

    /// The mean of ln σ² + ε²/σ². Lower is better.
    pub fn qlike(&self) -> f64 {
        self.days.iter().map(Day::qlike).sum::<f64>() / self.days.len() as f64
    }

    /// The mean predicted log density. Higher is better.
    pub fn log_score(&self) -> f64 {
        self.days.iter().map(|day| day.log_score).sum::<f64>() / self.days.len() as f64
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
        let of = |day: &Day| match loss {
            Loss::LogScore => -day.log_score,
            Loss::Qlike => day.qlike(),
        };
        // Counted from the end, so that data with different beginnings line up.
        let age = |tested: &Self, day: &Day| tested.data.len() - day.observation;
        let theirs: HashMap<usize, &Day> =
            other.days.iter().map(|day| (age(other, day), day)).collect();
        let pairs: Vec<(&Day, &Day)> =
            self.days.iter().filter_map(|day| Some((day, *theirs.get(&age(self, day))?))).collect();
        if self.tally.periods != other.tally.periods
            || pairs.iter().any(|(a, b)| a.realised != b.realised)
        {
            return Err(Error::Usage("the two backtests cover different days".into()));
        }
        let (ours, theirs): (Vec<f64>, Vec<f64>) =
            pairs.iter().map(|(a, b)| (of(a), of(b))).unzip();
        Ok(estimation::risk::diebold_mariano(&ours, &theirs)?)
    }

    /// The result as JSON, as the command line prints it.
    pub fn summary(&self) -> Value {
        let found = self.tests();
        let test = |key| {
            (key, test_json(found.iter().find(|test| test.key == key).map(|test| &test.test)))
        };
        json!({
            "model": self.model.kind(),
            "description": self.title(),
            "series": self.data.series(),
            "level": self.level,
            "forecasts": self.days.len(),
            "violations": self.violations(),
            "fits": self.fits(),
            "failed_fits": self.failed_fits(),
            "breakdowns": self.breakdowns(),
            "unscored": self.unscored(),
            "tests": TESTS.into_iter().map(test).collect::<Value>(),
            "traffic_light": self.zone.to_string(),
            "qlike": self.qlike(),
            "log_score": self.log_score(),
            "warnings": self.warnings(),
            "warning_codes": self.warning_codes(),
        })
    }
}

impl fmt::Display for Backtested {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (count, percent) = (self.days.len(), 100.0 * self.level);
        let Tally { title, fits, failed_fits, breakdowns, .. } = &self.tally;
        writeln!(
            f,
            "{title}\n{count} one-step forecasts from {fits} fits, of which {failed_fits} failed"
        )?;
        if breakdowns + self.unscored() > 0 {
            writeln!(f, "{breakdowns} breakdowns, and {} days not scored", self.unscored())?;
        }
        writeln!(f)?;
        writeln!(
            f,
            "violations     {} of the {percent}% value at risk, where {:.1} were expected",
            self.violations(),
            self.level * count as f64
        )?;
        write!(
            f,
            "traffic light  {}\nQLIKE          {:.5}\nlog score      {:.5}",
            self.traffic_light(),
            self.qlike(),
            self.log_score()
        )?;
        Diagnostic::write_all(&self.tests(), f)
    }
}
