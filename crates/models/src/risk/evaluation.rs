//! The record of a backtest, and its tests.

use std::fmt;

use estimation::risk;

use crate::{Data, Diagnostic, Error, Result, Test, Zone};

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

/// The result of a backtest. It prints as a table.
#[derive(Clone, Debug)]
pub struct Backtested {
    title: String,
    data: Data,
    days: Vec<Day>,
    level: f64,
    /// All, and those that failed.
    fits: (usize, usize),
    zone: Zone,
}

impl Backtested {
    pub(super) fn new(
        title: String,
        data: Data,
        days: Vec<Day>,
        level: f64,
        fits: (usize, usize),
    ) -> Result<Self> {
        if days.is_empty() {
            return Err(Error::Data("no ordinary observation follows the first window".into()));
        }
        let zone = risk::traffic_light(&hits(&days), level)?;
        Ok(Self { title, data, days, level, fits, zone })
    }

    /// The model's name in print.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The data, as the rule for gaps left them.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// The forecasts. Observations that span a gap have none.
    pub fn days(&self) -> &[Day] {
        &self.days
    }

    /// The number of losses beyond the value at risk.
    pub fn violations(&self) -> usize {
        self.days.iter().filter(|day| day.is_violation()).count()
    }

    /// The number of windows whose fit failed, and which kept the previous estimates.
    pub fn failed_fits(&self) -> usize {
        self.fits.1
    }

    /// `kupiec`, `independence`, `christoffersen` (conditional coverage), `dynamic_quantile` and
    /// `expected_shortfall`. The last needs five violations.
    pub fn tests(&self) -> Vec<Diagnostic> {
        let (hits, limits): (_, Vec<f64>) =
            (hits(&self.days), self.days.iter().map(|day| day.value_at_risk).collect());
        let excess = |day: &Day| {
            Some((-day.realised - day.expected_shortfall?) / day.volatility)
                .filter(|_| day.is_violation())
        };
        Diagnostic::all([
            ("kupiec", "Kupiec, coverage".into(), risk::kupiec(&hits, self.level)),
            ("independence", "Christoffersen, independence".into(), risk::independence(&hits)),
            (
                "christoffersen",
                "Christoffersen, both".into(),
                risk::christoffersen(&hits, self.level),
            ),
            (
                "dynamic_quantile",
                "dynamic quantile".into(),
                risk::dynamic_quantile(&hits, &limits, self.level),
            ),
            (
                "expected_shortfall",
                "expected shortfall".into(),
                risk::expected_shortfall(&self.days.iter().filter_map(excess).collect::<Vec<_>>()),
            ),
        ])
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

    /// The Diebold–Mariano test of an equal mean loss, against another backtest of the same days.
    ///
    /// ```
    /// use models::{Dist, Garch, Loss, samples};
    /// let data = samples::ecb(&["USD"])?;
    /// let test = |dist| Garch::new().dist(dist).backtest(3000).refit_every(500).run(&data);
    /// assert!(test(Dist::T)?.diebold_mariano(&test(Dist::Normal)?, Loss::LogScore)?.p_value() < 0.05);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn diebold_mariano(&self, other: &Self, loss: Loss) -> Result<Test> {
        if self.days.iter().map(|day| day.realised).ne(other.days.iter().map(|day| day.realised)) {
            return Err(Error::Usage("the two backtests cover different days".into()));
        }
        let of = |day: &Day| match loss {
            Loss::LogScore => -day.log_score,
            Loss::Qlike => day.qlike(),
        };
        let [ours, theirs] =
            [self, other].map(|tested| tested.days.iter().map(of).collect::<Vec<_>>());
        Ok(risk::diebold_mariano(&ours, &theirs)?)
    }
}

impl fmt::Display for Backtested {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (count, percent) = (self.days.len(), 100.0 * self.level);
        writeln!(
            f,
            "{}\n{count} one-step forecasts from {} fits, of which {} failed\n",
            self.title, self.fits.0, self.fits.1
        )?;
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
