//! Backtests, whose fits may have been made by an executor.

use std::collections::HashMap;

use models::{Backtest, Backtested, Cancel};
use pyo3::prelude::*;

use crate::convert::{Array, json};
use crate::data::Data;
use crate::error::OrRaise;
use crate::model::{Failures, Model, failures};
use crate::work::on_pool;

/// The command's JSON, each day's row in the input, and the numbers of the command's CSV.
pub(crate) type Record = (String, Vec<usize>, Array);

pub(crate) fn record(tested: &Backtested) -> Record {
    let (mut rows, mut values) = (Vec::new(), Vec::new());
    for day in tested.days() {
        rows.push(tested.data().source_rows()[day.observation]);
        let shortfall = day.expected_shortfall.unwrap_or(f64::INFINITY);
        values.extend([day.realised, day.volatility, day.value_at_risk, shortfall]);
    }
    let shape = vec![rows.len(), 4];
    (json(tested.summary()), rows, Array { shape, values })
}

#[pyclass(frozen, module = "scorevol._native")]
#[derive(Clone)]
pub(crate) struct Plan {
    model: models::Model,
    window: usize,
    refit_every: usize,
    is_expanding: bool,
    level: f64,
    weights: Option<Vec<f64>>,
    seed: u64,
}

impl Plan {
    fn backtest(&self, cancel: &Cancel) -> Backtest {
        let plan = self.model.clone().cancellable(cancel).backtest(self.window);
        let mut plan = plan.refit_every(self.refit_every).level(self.level).seed(self.seed);
        if let Some(weights) = &self.weights {
            plan = plan.weights(weights);
        }
        if self.is_expanding { plan.expanding() } else { plan }
    }
}

#[pymethods]
impl Plan {
    #[new]
    fn new(
        model: &Model,
        window: usize,
        refit_every: usize,
        is_expanding: bool,
        level: f64,
        weights: Option<Vec<f64>>,
        seed: u64,
    ) -> Self {
        Self { model: model.0.clone(), window, refit_every, is_expanding, level, weights, seed }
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
    ) -> PyResult<Record> {
        let (plan, data) = (self.clone(), data.inner.clone());
        let tested = on_pool(py, Some(progress), move |task| {
            let made = |end| serde_json::from_str(saved.get(&end)?).ok();
            let report = |done, total| task.report(done, total);
            let tested = plan.backtest(&task.cancel).run_with_fits(&data, made, report);
            tested.map(|tested| record(&tested))
        })?;
        tested.or_raise()
    }
}

/// Each model with its backtest's JSON, the best first.
#[pyfunction]
pub(crate) fn compare_backtests(
    py: Python,
    plans: Vec<PyRef<Plan>>,
    data: &Data,
    progress: &Bound<PyAny>,
) -> PyResult<(Vec<(Model, String)>, Failures)> {
    let plans: Vec<Plan> = plans.iter().map(|plan| Plan::clone(plan)).collect();
    let data = data.inner.clone();
    let ranked = on_pool(py, Some(progress), move |task| -> models::Result<_> {
        let plans: Vec<Backtest> = plans.iter().map(|plan| plan.backtest(&task.cancel)).collect();
        let ranking = models::compare_backtests(&plans, data, |done, all| task.report(done, all))?;
        let ranked = ranking.backtests.iter().map(|tested| Model(tested.model().clone()));
        let ranked = ranked.zip(ranking.summaries().into_iter().map(json)).collect();
        Ok((ranked, failures(ranking.failures)))
    })?;
    ranked.or_raise()
}
