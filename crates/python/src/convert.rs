//! The shapes in which results cross to Python.

use models::{Matrix, Table, Test, WarningCode};
use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use serde_json::Value;

use crate::error::keywords;

/// Numbers that become a NumPy array without a copy. The last index runs fastest.
pub(crate) struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl<'py> IntoPyObject<'py> for Array {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(self.values.into_pyarray(py).reshape(self.shape)?.into_any())
    }
}

impl From<Vec<f64>> for Array {
    fn from(values: Vec<f64>) -> Self {
        Self { shape: vec![values.len()], values }
    }
}

impl From<&Matrix> for Array {
    fn from(matrix: &Matrix) -> Self {
        Self { shape: vec![matrix.rows(), matrix.columns()], values: matrix.as_slice().to_vec() }
    }
}

/// The names of a table's columns, and its rows with NaN for an absent value.
pub(crate) type Named = (Vec<String>, Array);

pub(crate) fn named(table: Table) -> Named {
    let values = table.rows().flatten().map(|value| value.unwrap_or(f64::NAN)).collect();
    let shape = vec![table.rows().len(), table.names().len()];
    (table.names().to_vec(), Array { shape, values })
}

/// A test's statistic, degrees of freedom and p-value.
pub(crate) type Tested = (f64, usize, f64);

pub(crate) fn tested(test: Test) -> Tested {
    (test.statistic(), test.degrees_of_freedom(), test.p_value())
}

/// The code and the text of each warning.
pub(crate) type Warnings = Vec<(String, String)>;

pub(crate) fn warnings(codes: &[WarningCode], texts: &[String]) -> Warnings {
    codes.iter().zip(texts).map(|(code, text)| (code.to_string(), keywords(text))).collect()
}

/// One of the command's JSON objects as text, with keywords in its warnings.
pub(crate) fn json(mut summary: Value) -> String {
    for warning in summary.get_mut("warnings").and_then(Value::as_array_mut).into_iter().flatten() {
        *warning = keywords(warning.as_str().unwrap_or_default()).into();
    }
    summary.to_string()
}
