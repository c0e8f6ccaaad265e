//! Arrays and indexes as datasets.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use models::{Error, Series, WarningCode};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use scorevol_api::data::{self, Columns, Dataset, Labeller, Rows, SlowVariable, TimeUnit};

use crate::classes::{Calendar, Data};
use crate::convert::{Array, Warnings, warning};
use crate::error::OrRaise;
use crate::work::{call_back, raising};

/// A name, and values with NaN for each missing one.
pub(crate) type Column<'py> = (String, PyReadonlyArray1<'py, f64>);

pub(crate) fn series((name, values): &Column) -> PyResult<Series> {
    Ok(data::series(name, values.as_slice()?.iter().copied()))
}

pub(crate) fn all_series(columns: &[Column]) -> PyResult<Vec<Series>> {
    columns.iter().map(series).collect()
}

#[pymethods]
impl Calendar {
    /// From counts of one of NumPy's units since 1970, on the local clock.
    #[staticmethod]
    fn from_counts(
        counts: PyReadonlyArray1<i64>,
        unit: &str,
        offsets: Option<PyReadonlyArray1<i64>>,
    ) -> PyResult<Self> {
        let unit = match unit {
            "D" => TimeUnit::Day,
            "s" => TimeUnit::Second,
            "ms" => TimeUnit::Millisecond,
            "us" => TimeUnit::Microsecond,
            "ns" => TimeUnit::Nanosecond,
            _ => return Err(Error::Data(format!("dates cannot be in the unit {unit}"))).or_raise(),
        };
        let offsets = offsets.as_ref().map(|offsets| offsets.as_slice()).transpose()?;
        Ok(Self {
            inner: data::Calendar::from_counts(counts.as_slice()?, unit, offsets).or_raise()?,
        })
    }

    #[staticmethod]
    fn from_texts(texts: Vec<PyBackedStr>) -> PyResult<Self> {
        Ok(Self { inner: data::Calendar::from_texts(texts.iter().map(|text| &**text)).or_raise()? })
    }
}

/// What the rows of some data are called.
#[derive(FromPyObject)]
pub(crate) enum RowNames<'py> {
    Dates(PyRef<'py, Calendar>),
    /// A function from the position of a row to its label.
    Labels(Py<PyAny>),
}

fn labeller(label: Py<PyAny>) -> Labeller {
    let label = AssertUnwindSafe(label);
    Arc::new(move |row| {
        let text = |py: Python| label.call1(py, (row,))?.extract::<String>(py);
        call_back(text).unwrap_or_else(|| format!("row {}", row + 1))
    })
}

pub(crate) fn rows(names: Option<RowNames>) -> Rows {
    match names {
        Some(RowNames::Dates(calendar)) => Rows::dated(calendar.inner.clone()),
        Some(RowNames::Labels(label)) => Rows::labelled(labeller(label)),
        None => Rows::default(),
    }
}

#[pymethods]
impl Data {
    #[new]
    fn new(
        modelled: Vec<Column>,
        treatment: String,
        regressors: Vec<Column>,
        variance_regressors: Vec<Column>,
        realised: Option<Column>,
        slow: Option<(Column, Option<PyRef<Calendar>>)>,
        row_names: Option<RowNames>,
    ) -> PyResult<Self> {
        let treatment = serde_json::from_value(treatment.into()).or_raise()?;
        let mut columns = Columns::new(all_series(&modelled)?, treatment);
        columns.regressors = all_series(&regressors)?;
        columns.variance_regressors = all_series(&variance_regressors)?;
        columns.realised = realised.as_ref().map(series).transpose()?;
        if let Some((column, calendar)) = slow {
            let calendar = calendar.map(|calendar| calendar.inner.clone());
            columns.slow = Some(SlowVariable { series: series(&column)?, calendar });
        }
        raising(Dataset::new(columns, rows(row_names))).map(Self::from)
    }

    /// Warnings that the values are not what they are modelled as.
    fn doubts(&self) -> Warnings {
        let doubts = self.inner.doubts().iter();
        doubts.map(|doubt| warning(WarningCode::SuspectData, &doubt.to_string())).collect()
    }

    /// Where the user can find one value of a series.
    fn place(&self, series: &str, row: usize) -> PyResult<String> {
        raising(Ok(self.inner.rows().place(series, row)))
    }

    /// The observations from `first` to before `end`.
    fn window(&self, first: usize, end: usize) -> Self {
        self.inner.window(first..end).into()
    }

    /// The first and the end of the rows that a warning about these observations may name.
    fn named_rows(&self) -> (usize, usize) {
        let rows = self.inner.named_rows();
        (rows.start, rows.end)
    }

    fn pack(&self) -> PyResult<String> {
        self.inner.pack().or_raise()
    }

    #[staticmethod]
    fn unpack(text: &str, label: Option<Py<PyAny>>) -> PyResult<Self> {
        Dataset::unpack(text, label.map(labeller)).map(Self::from).or_raise()
    }
}

/// The return into each row, or NaN if that row or the one before has no price.
#[pyfunction]
pub(crate) fn log_returns(prices: Column, row_names: Option<RowNames>) -> PyResult<Array> {
    raising(data::log_returns(series(&prices)?, &rows(row_names))).map(Array::from)
}
