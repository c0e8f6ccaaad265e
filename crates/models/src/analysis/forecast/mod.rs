//! A forecast's settings and their limits, and its simulated paths.

mod result;

use crate::analysis::fitted::Fitted;
use crate::analysis::losses::{Losses, check_level, portfolio};
use crate::analysis::paths::Paths;
use crate::analysis::residuals::Residuals;
use crate::analysis::simulate::Simulation;
use crate::{Error, Result, Series, Table, Tails};
use model_core::limits;
use model_core::process::ResidualPool;
pub use result::{ForecastResult, ForecastStep};

/// The paths for one series. With N series, a path costs N² and there are fewer.
const USUAL_PATHS: usize = 100_000;
/// A state with more entries than this, such as FIGARCH's over a long horizon, gets fewer paths.
const SHORT_STATE: usize = 100;
/// The paths of a fan, times the square of the number of series.
const FAN_WORK: usize = 4_000_000;
/// The fewest losses beyond the value at risk that a simulation must expect.
const FEWEST_IN_TAIL: f64 = 10.0;

/// A forecast from the end of a fit's data. It is computed when a result is asked for.
///
/// ```
/// use models::{BetaTEgarch, samples};
/// let forecast = BetaTEgarch::new().fit(samples::ecb(&["USD"])?)?.forecast(10)?;
/// let ten_days = forecast.value_at_risk(0.01)?;
/// assert!(ten_days > forecast.at_level(0.01)?.steps[0].value_at_risk);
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

impl Forecast {
    /// The number of simulated paths. The default is 100,000 for one series, and fewer for several.
    pub fn paths(self, count: usize) -> Self {
        Self { paths: Some(count), ..self }
    }

    /// The seed of the simulation. The default is 1.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws from the fit's own standardised residuals, not from its distribution: filtered historical simulation.
    pub fn resampled(self) -> Self {
        self.tails(Tails::Resample)
    }

    /// Where the distribution of the innovations comes from. The default is the model's own.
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
        Ok(self.at_level(level)?.steps[self.horizon - 1].cumulative_value_at_risk)
    }

    /// The mean loss over the whole horizon beyond the value at risk.
    pub fn expected_shortfall(&self, level: f64) -> Result<f64> {
        let shortfall = self.at_level(level)?.steps[self.horizon - 1].cumulative_expected_shortfall;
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
        Residuals::new(&self.fit, &self.portfolio()?, self.tails, || self.fit.data().cloned())
    }

    fn portfolio(&self) -> Result<Vec<f64>> {
        portfolio(self.weights.as_deref(), self.fit.names.series.len())
    }

    /// The residuals that are drawn in place of the model's distribution.
    fn pool(&self, ahead: &Fitted) -> Result<Option<ResidualPool>> {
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
        let ahead = self.fit.looking_ahead(self.horizon, &self.future)?;
        let weights = self.portfolio()?;
        // A picture needs fewer paths than a figure does, and many series make each one slow.
        let most =
            self.paths.unwrap_or(FAN_WORK / weights.len().pow(2)).max(fewest_paths(levels[0]));
        let count = self.count(false, levels[0], ahead.state().len())?.min(most);
        let pool = self.pool(&ahead)?;
        let mut paths = Paths::new(
            ahead.process.as_ref(),
            ahead.state(),
            &weights,
            pool.as_ref(),
            count,
            self.seed,
        );
        let step = |_| {
            self.fit.model.spec.interrupt.check()?;
            let [own, total] = paths.advance()?;
            let mut sample = if self.fit.model.is_level() { own } else { total };
            let losses = levels.iter().map(|&level| Losses::of_sample(&mut sample, level));
            Ok(losses.map(|losses| (losses.value_at_risk, losses.error)).collect())
        };
        (0..self.horizon).map(step).collect()
    }

    /// Simulated futures of every series, with their volatilities. There are 1,000 unless [`Self::paths`] says otherwise.
    pub fn simulate(&self) -> Result<Simulation> {
        self.fit.model.spec.require_distribution("a simulation")?;
        self.fit.check_sound()?;
        let ahead = self.fit.looking_ahead(self.horizon, &self.future)?;
        ahead.simulate_from(
            ahead.state(),
            self.pool(&ahead)?.as_ref(),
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
            .spec
            .require(is_plain, "takes none of `paths=`, `tails=`, `weights=` and `future=`")?;
        let state = &fit.state()[..process.units.len()];
        process.expected_states(state, *horizon).ok_or_else(|| {
            Error::Usage(
                "a recursion has no sampler, which a forecast needs. Only its next state is known"
                    .into(),
            )
        })
    }
}
