//! The filter that takes one observation at a time.

use models::Treatment;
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

    /// NaN is a missing value.
    fn take(&mut self, values: Vec<f64>, are_prices: bool, date: Option<&str>) -> PyResult<()> {
        let treatment = if are_prices { Treatment::Prices } else { Treatment::Returns };
        let values: Vec<_> = values.into_iter().map(|x| (!x.is_nan()).then_some(x)).collect();
        self.0.take(treatment, date, &values).map(drop).or_raise()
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
