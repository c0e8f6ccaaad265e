//! The filter that takes one observation at a time.

use pyo3::prelude::*;

use crate::convert::Array;
use crate::error::OrRaise;
use crate::fit::Fit;

#[pyclass(module = "scorevol._native")]
pub(crate) struct Live(pub(crate) models::Live);

#[pymethods]
impl Live {
    fn update(&mut self, values: Vec<f64>, periods: usize) -> PyResult<()> {
        self.0.update_row(&values, periods).or_raise()
    }

    fn update_prices(&mut self, values: Option<Vec<f64>>) -> PyResult<()> {
        self.0.update_prices(values.as_deref()).or_raise()
    }

    fn volatility(&self) -> Vec<f64> {
        self.0.fit().next_volatility()
    }

    fn mean(&self) -> Vec<f64> {
        self.0.mean()
    }

    fn covariance(&self) -> Array {
        Array::from(&self.0.covariance())
    }

    fn fit(&self) -> Fit {
        self.0.fit().clone().into()
    }
}
