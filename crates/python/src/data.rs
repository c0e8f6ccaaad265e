//! Arrays as the library's data.

use std::panic::AssertUnwindSafe;

use models::{Series, Treatment};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::Array;
use crate::error::{OrRaise, keywords};
use crate::work::call_back;

/// A name, and values with NaN for each missing one.
type Column<'py> = (String, PyReadonlyArray1<'py, f64>);

/// A slow variable, its dates, and those of the series.
type Slow<'py> = (Column<'py>, Vec<String>, Vec<String>);

pub(crate) fn series(name: &str, values: &[f64]) -> Series {
    Series::with_missing(name, values.iter().map(|&x| (!x.is_nan()).then_some(x)))
}

fn all_series(columns: &[Column]) -> PyResult<Vec<Series>> {
    columns.iter().map(|(name, values)| Ok(series(name, values.as_slice()?))).collect()
}

/// `label(row)` is called only when a warning names that row, so most fits never pay for it.
fn labelled(data: models::Data, label: Option<Py<PyAny>>) -> models::Data {
    let Some(label) = label.map(AssertUnwindSafe) else { return data };
    data.with_labels(move |row| {
        let text = |py: Python| label.call1(py, (row,))?.extract::<String>(py);
        call_back(text).unwrap_or_else(|| format!("row {}", row + 1))
    })
}

/// The rows of the input that some observations stand on.
pub(crate) fn source_rows<'py>(py: Python<'py>, data: &models::Data) -> Bound<'py, PyArray1<i64>> {
    data.source_rows().iter().map(|&row| row as i64).collect::<Vec<_>>().into_pyarray(py)
}

#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Data {
    pub(crate) inner: models::Data,
    /// The series, the row and the text of each doubt about the values.
    #[pyo3(get)]
    doubts: Vec<(String, usize, String)>,
}

#[pymethods]
impl Data {
    #[new]
    fn new(
        columns: Vec<Column>,
        treatment: String,
        regressors: Vec<Column>,
        variance_regressors: Vec<Column>,
        realised: Option<Column>,
        slow: Option<Slow>,
        label: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let treatment: Treatment = serde_json::from_value(treatment.into()).or_raise()?;
        let modelled = all_series(&columns)?;
        let mut doubts = Vec::new();
        for one in &modelled {
            for doubt in one.suspicions(treatment, &[]) {
                doubts.push((one.name().to_owned(), doubt.row(), keywords(&doubt.to_string())));
            }
        }
        let mut data = match treatment {
            Treatment::Prices => models::Data::from_prices(modelled),
            Treatment::Differences => models::Data::from_differences(modelled),
            _ => models::Data::new(modelled),
        };
        for series in all_series(&regressors)? {
            data = data.and_then(|data| data.regressor(series));
        }
        for series in all_series(&variance_regressors)? {
            data = data.and_then(|data| data.variance_regressor(series));
        }
        for series in all_series(realised.as_slice())? {
            data = data.and_then(|data| data.realised(series));
        }
        if let Some(((name, values), own_dates, dates)) = slow {
            let series = series(&name, values.as_slice()?);
            data = data.and_then(|data| data.slow_on_own_dates(series, &own_dates, &dates));
        }
        Ok(Self { inner: labelled(data.or_raise()?, label), doubts })
    }

    /// The observations from `first` to before `end`.
    pub(crate) fn window(&self, first: usize, end: usize) -> Self {
        self.inner.window(first..end).into()
    }

    /// The data as text, and the first and the end of the rows whose labels should travel with it.
    fn pack(&self) -> PyResult<(String, usize, usize)> {
        let rows = self.inner.named_rows();
        Ok((self.inner.pack().or_raise()?, rows.start, rows.end))
    }

    #[staticmethod]
    fn unpack(text: &str, label: Option<Py<PyAny>>) -> PyResult<Self> {
        Ok(labelled(models::Data::unpack(text).or_raise()?, label).into())
    }
}

impl From<models::Data> for Data {
    fn from(inner: models::Data) -> Self {
        Self { inner, doubts: Vec::new() }
    }
}

/// The return into each row, or NaN if that row or the one before has no price.
#[pyfunction]
pub(crate) fn log_returns(name: &str, prices: PyReadonlyArray1<f64>) -> PyResult<Array> {
    let prices = prices.as_slice()?;
    let mut returns = vec![f64::NAN; prices.len()];
    if prices.iter().any(|price| !price.is_nan()) {
        let data = models::Data::from_prices([series(name, prices)]).or_raise()?;
        for (t, (&row, &value)) in
            data.source_rows().iter().zip(data.columns().flatten()).enumerate()
        {
            if data.periods(t) == 1 {
                returns[row] = value;
            }
        }
    }
    Ok(returns.into())
}
