//! Backtests, whose fits may have been made by an executor, and the tests of forecasts from elsewhere.

use std::collections::HashMap;

use pyo3::prelude::*;
use scorevol_api::backtest::{Backtest, answer};
use scorevol_api::evaluate::{COLUMNS, Evaluate, Forecasts};

use crate::classes::{Data, Model};
use crate::convert::{Answer, request};
use crate::data::{Column, RowNames, rows, series};
use crate::error::OrRaise;
use crate::work::on_pool;

#[derive(IntoPyObject)]
pub(crate) struct Windows {
    /// The observations as the model sees them.
    data: Data,
    /// The first and the end of each refit's observations.
    ranges: Vec<(usize, usize)>,
}

#[pyfunction]
pub(crate) fn backtest_windows(model: &Model, data: &Data, options: &str) -> PyResult<Windows> {
    let (data, windows) =
        request::<Backtest>(options)?.windows(&model.inner, &data.inner).or_raise()?;
    let ranges = windows.into_iter().map(|window| (window.start, window.end)).collect();
    Ok(Windows { data: data.into(), ranges })
}

/// An answer for each level. `saved` has the fits that are known already, by the ends of their windows.
#[pyfunction]
pub(crate) fn backtest(
    py: Python,
    model: &Model,
    data: &Data,
    options: &str,
    saved: HashMap<usize, String>,
    progress: &Bound<PyAny>,
) -> PyResult<Vec<Answer>> {
    let request: Backtest = request(options)?;
    let model = model.inner.clone();
    let dataset = data.inner.clone();
    on_pool(py, Some(progress), move |task| {
        let known = |end| serde_json::from_str(saved.get(&end)?).ok();
        let levels = request.run_with_fits(&model, &dataset, known, task)?;
        Ok(levels.into_iter().map(|tested| answer(tested).into()).collect())
    })
}

/// `columns` are named as those of `scorevol evaluate` are.
#[pyfunction]
pub(crate) fn evaluate(
    py: Python,
    columns: Vec<Column>,
    row_names: Option<RowNames>,
    options: &str,
) -> PyResult<Answer> {
    let request: Evaluate = request(options)?;
    let mut forecasts = Forecasts { columns: Default::default(), rows: rows(row_names) };
    for (slot, wanted) in forecasts.columns.iter_mut().zip(COLUMNS) {
        *slot = columns.iter().find(|(name, _)| name == wanted).map(series).transpose()?;
    }
    on_pool(py, None, move |_| request.run(&forecasts).map(Answer::from))
}
