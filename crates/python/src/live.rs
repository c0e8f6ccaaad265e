//! The filter that takes one observation at a time.

use models::Error;
use pyo3::prelude::*;
use scorevol_api::data::{Stamp, parse_date};
use scorevol_api::{Fitted, update};

use crate::classes::{Fit, Live};
use crate::convert::Array;
use crate::error::OrRaise;

fn stamp(date: Option<&str>) -> PyResult<Option<Stamp>> {
    let Some(text) = date else { return Ok(None) };
    let wrong = || Error::Data(format!("\"{text}\" is not a date such as 2020-01-31"));
    parse_date(text).map(Some).ok_or_else(wrong).or_raise()
}

#[pymethods]
impl Live {
    /// The names of the values in a row.
    fn columns(&self) -> PyResult<Vec<String>> {
        update::row_columns(self.inner.fit(), &[]).or_raise()
    }

    fn update(&mut self, row: Vec<f64>, periods: usize, date: Option<&str>) -> PyResult<()> {
        update::observe(&mut self.inner, row, periods, stamp(date)?).or_raise()
    }

    fn update_prices(&mut self, row: Vec<f64>, date: Option<&str>) -> PyResult<()> {
        update::observe_prices(&mut self.inner, row, stamp(date)?).or_raise()
    }

    fn volatility(&self) -> Vec<f64> {
        self.inner.fit().next_volatility()
    }

    fn mean(&self) -> Vec<f64> {
        self.inner.mean()
    }

    fn covariance(&self) -> Array {
        Array::from(&self.inner.covariance())
    }

    fn fit(&self) -> Fit {
        Fitted::from(self.inner.fit().clone()).into()
    }
}
