//! Backtests, whose fits may have been made by an executor.

use std::collections::HashMap;
use std::sync::Arc;

use models::{Backtest, BacktestRanking, Backtested, Cancel, Evaluation, Loss, Tails};
use pyo3::prelude::*;

use crate::convert::{Array, json};
use crate::data::{Data, series};
use crate::error::OrRaise;
use crate::model::{Failures, Model, failures};
use crate::work::on_pool;

/// The command's JSON, each day's row in the input, and the numbers of the command's CSV.
pub(crate) type Record = (String, Vec<usize>, Array, Facts);

/// A line about the forecasts, and figures in print under their names.
type Facts = (String, Vec<(&'static str, String)>);

pub(crate) fn record(tested: &Backtested) -> Record {
    let (mut rows, mut values) = (Vec::new(), Vec::new());
    for day in tested.days() {
        rows.push(tested.data().source_rows()[day.observation]);
        let shortfall = day.expected_shortfall.unwrap_or(f64::INFINITY);
        values.extend([
            day.realised,
            day.volatility,
            day.value_at_risk,
            shortfall,
            day.value_at_risk_error,
        ]);
    }
    let shape = vec![rows.len(), 5];
    (json(tested.summary()), rows, Array { shape, values }, (tested.method(), tested.facts()))
}

#[derive(Clone, FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    window: usize,
    refit_every: usize,
    expanding: bool,
    levels: Vec<f64>,
    weights: Option<Vec<f64>>,
    seed: u64,
    horizon: usize,
    tails: String,
    historical: bool,
}

#[pyclass(frozen, module = "scorevol._native")]
#[derive(Clone)]
pub(crate) struct Plan {
    model: models::Model,
    options: Options,
    tails: Tails,
}

impl Plan {
    fn backtest(&self, cancel: &Cancel) -> Backtest {
        let Options { window, refit_every, expanding, seed, horizon, historical, .. } =
            self.options;
        let plan = self.model.clone().cancellable(cancel).backtest(window).refit_every(refit_every);
        let mut plan =
            plan.level(self.options.levels[0]).seed(seed).horizon(horizon).tails(self.tails);
        if let Some(weights) = &self.options.weights {
            plan = plan.weights(weights);
        }
        plan = if expanding { plan.expanding() } else { plan };
        if historical { plan.historical() } else { plan }
    }
}

#[pymethods]
impl Plan {
    #[new]
    fn new(model: &Model, options: Options) -> PyResult<Self> {
        Ok(Self {
            model: model.0.clone(),
            tails: options.tails.parse::<Tails>().or_raise()?,
            options,
        })
    }

    /// The data as the model sees them, and the first and the end of each refit's observations.
    fn windows(&self, data: &Data) -> PyResult<(Data, Vec<(usize, usize)>)> {
        let (data, windows) = self.backtest(&Cancel::new()).windows(&data.inner).or_raise()?;
        Ok((data.into(), windows.into_iter().map(|window| (window.start, window.end)).collect()))
    }

    /// `saved` has the fits that are known already, by the ends of their windows.
    fn run(
        &self,
        py: Python,
        data: &Data,
        saved: HashMap<usize, String>,
        progress: &Bound<PyAny>,
    ) -> PyResult<Vec<Record>> {
        let (plan, data) = (self.clone(), data.inner.clone());
        let tested = on_pool(py, Some(progress), move |task| {
            let made = |end| serde_json::from_str(saved.get(&end)?).ok();
            let report = |done, total| task.report(done, total);
            let tested = plan.backtest(&task.cancel).run_with_fits(
                &data,
                &plan.options.levels,
                made,
                report,
            );
            tested.map(|all| all.iter().map(record).collect())
        })?;
        tested.or_raise()
    }
}

#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Ranking(pub(crate) Arc<BacktestRanking>);

#[pymethods]
impl Ranking {
    #[new]
    fn new(
        py: Python,
        plans: Vec<PyRef<Plan>>,
        loss: Option<&str>,
        data: &Data,
        progress: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let plans: Vec<Plan> = plans.iter().map(|plan| Plan::clone(plan)).collect();
        let (data, loss) =
            (data.inner.clone(), loss.map(str::parse::<Loss>).transpose().or_raise()?);
        let ranking = on_pool(py, Some(progress), move |task| {
            let plans: Vec<Backtest> =
                plans.iter().map(|plan| plan.backtest(&task.cancel)).collect();
            let report = |done, all| task.report(done, all);
            match loss {
                Some(loss) => models::compare_backtests_by(loss, &plans, data, report),
                None => models::compare_backtests(&plans, data, report),
            }
        })?;
        Ok(Self(Arc::new(ranking.or_raise()?)))
    }

    /// Each model with its backtest's JSON, the best first.
    fn rows(&self, py: Python) -> (Vec<(Model, String)>, Failures) {
        let models = self.0.backtests.iter().map(|tested| Model(tested.model().clone()));
        let summaries = py.detach(|| self.0.summaries()).into_iter().map(json);
        (models.zip(summaries).collect(), failures(self.0.failures.clone()))
    }
}

/// The command's JSON and the facts, from the columns that `scorevol evaluate` reads, in their order.
#[pyfunction]
pub(crate) fn evaluate(
    py: Python,
    columns: Vec<(String, Vec<f64>)>,
    level: f64,
    seed: u64,
) -> PyResult<(String, Facts)> {
    let columns: Vec<_> = columns.iter().map(|(name, values)| series(name, values)).collect();
    let mut tested = Evaluation::new(&columns[0], &columns[1], level).or_raise()?.seed(seed);
    for column in &columns[2..] {
        tested = match column.name() {
            "expected_shortfall" => tested.expected_shortfall(column),
            "volatility" => tested.volatility(column),
            _ => tested.probability(column),
        }
        .or_raise()?;
    }
    let summary = py.detach(|| tested.summary());
    Ok((json(summary.clone()), (format!("{} forecasts", summary["forecasts"]), tested.facts())))
}
