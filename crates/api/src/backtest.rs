//! Rolling out-of-sample forecasts of risk, and their tests.

use std::collections::BTreeMap;
use std::ops::Range;

use models::{BacktestResult, Error, Fit, Model, Result};
use serde::Deserialize;

use crate::answer::{Answer, Labels, Table, Warning};
use crate::data::Dataset;
use crate::options::{Risk, Schedule};
use crate::threads::Task;

/// A backtest of one model.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Backtest {
    /// When the model is refitted.
    pub schedule: Schedule,
    /// Whose risk is forecast.
    pub risk: Risk,
    /// Several levels in place of the one in `risk`. They share their fits.
    pub levels: Option<Vec<f64>>,
}

impl Backtest {
    fn plan(&self, model: &Model, dataset: &Dataset) -> Result<models::Backtest> {
        self.schedule.plan(model, &self.risk, dataset.data().series())
    }

    /// Gives a result for each level.
    pub fn run(
        &self,
        model: &Model,
        dataset: &Dataset,
        task: &Task,
    ) -> Result<Vec<BacktestResult>> {
        self.run_with_fits(model, dataset, |_| None, task)
    }

    /// The observations as the model sees them, and the range of each refit among them. A front end can
    /// have those fits made elsewhere, for [`Self::run_with_fits`].
    pub fn windows(
        &self,
        model: &Model,
        dataset: &Dataset,
    ) -> Result<(Dataset, Vec<Range<usize>>)> {
        let found = self.plan(model, dataset)?.windows(dataset.data());
        let (data, windows) = found.map_err(|error| dataset.rows().locate(error))?;
        Ok((dataset.with_data(data), windows))
    }

    /// As [`Self::run`]. `known` is asked for each fit by the end of its window, before that fit is made.
    pub fn run_with_fits(
        &self,
        model: &Model,
        dataset: &Dataset,
        known: impl Fn(usize) -> Option<Fit> + Sync,
        task: &Task,
    ) -> Result<Vec<BacktestResult>> {
        let levels = self.levels.clone().unwrap_or_else(|| vec![self.risk.level()]);
        if levels.is_empty() {
            return Err(Error::Usage("`level=` is empty".into()));
        }
        self.plan(&task.cancellable(model), dataset)?
            .run_with_fits(dataset.data(), &levels, known, |done, total| task.report(done, total))
            .map_err(|error| dataset.rows().locate(error))
    }
}

/// A backtest's warnings.
pub fn warnings(tested: &BacktestResult) -> Vec<Warning> {
    Warning::all(tested.warning_codes(), tested.warnings())
}

/// The return and the forecasts of each scored day. With several levels, a level's columns end in that level.
///
/// Simulated forecasts also have the Monte Carlo error of their value at risk.
pub fn days(levels: &[BacktestResult]) -> Table {
    table_of_days(levels, &[])
}

/// As [`days`], with a row that holds only the return for each day that should have had a forecast and has none.
/// An evaluation of this table gives the backtest's own traffic lights, which count such days as exceptions.
pub fn days_with_missing_forecasts(levels: &[BacktestResult]) -> Table {
    table_of_days(levels, &levels[0].without_forecast())
}

/// `without_forecast` holds observations, each with its return.
fn table_of_days(levels: &[BacktestResult], without_forecast: &[(usize, f64)]) -> Table {
    let is_simulated = |tested: &BacktestResult| {
        tested.horizon() > 1 || tested.days().iter().any(|day| day.value_at_risk_error > 0.0)
    };
    let has_errors = levels.iter().any(is_simulated);
    let mut columns = vec!["return".to_owned(), "volatility".to_owned()];
    for tested in levels {
        let suffix = if levels.len() > 1 { format!("_{}", tested.level()) } else { String::new() };
        columns.push(format!("value_at_risk{suffix}"));
        columns.push(format!("expected_shortfall{suffix}"));
        columns.extend(has_errors.then(|| format!("value_at_risk_error{suffix}")));
    }
    let mut by_observation = BTreeMap::new();
    for (t, day) in levels[0].days().iter().enumerate() {
        let mut row = vec![day.realised, day.volatility];
        for day in levels.iter().map(|tested| &tested.days()[t]) {
            row.push(day.value_at_risk);
            row.push(day.expected_shortfall.unwrap_or(f64::INFINITY));
            row.extend(has_errors.then_some(day.value_at_risk_error));
        }
        by_observation.insert(day.observation, row);
    }
    for &(observation, realised) in without_forecast {
        let mut row = vec![realised];
        row.resize(columns.len(), f64::NAN);
        by_observation.insert(observation, row);
    }
    let source_rows = levels[0].data().source_rows();
    let rows = by_observation.keys().map(|&observation| source_rows[observation]).collect();
    let values = by_observation.into_values().flatten().collect();
    Table::new("days", columns, values).labelled("date", Labels::Rows(rows))
}

/// The statistics of one level, with the tables `days` and `facts`. The first fact describes the forecasts.
pub fn answer(tested: BacktestResult) -> Answer {
    let facts = [("method", tested.method())].into_iter().chain(tested.facts());
    Answer::of_summary(tested.summary())
        .with_table(days(std::slice::from_ref(&tested)))
        .with_table(Table::of_facts(facts))
        .with_warnings(warnings(&tested))
        .with_text(move || tested.to_string())
}
