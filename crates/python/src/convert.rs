//! The forms in which requests come from Python, and results go to it. A struct becomes a dict.

use std::collections::HashMap;

use models::{Matrix, WarningCode};
use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use scorevol_api::answer::{self, Labels};
use serde_json::Value;

use crate::error::{OrRaise, keywords};

/// Reads a request from the JSON of its options.
pub(crate) fn request<Request: serde::de::DeserializeOwned>(options: &str) -> PyResult<Request> {
    scorevol_api::options::from_json(serde_json::from_str(options).or_raise()?).or_raise()
}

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

/// Whole numbers that become a NumPy array.
pub(crate) struct Integers {
    values: Vec<i64>,
}

impl<'py> IntoPyObject<'py> for Integers {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(self.values.into_pyarray(py).into_any())
    }
}

impl From<&[usize]> for Integers {
    fn from(values: &[usize]) -> Self {
        Self { values: values.iter().map(|&value| value as i64).collect() }
    }
}

/// The code and the text of each warning.
pub(crate) type Warnings = Vec<(String, String)>;

pub(crate) fn warning(code: WarningCode, text: &str) -> (String, String) {
    (code.to_string(), keywords(text))
}

/// One of the command's JSON objects as text, with keywords in its warnings.
pub(crate) fn json(mut summary: Value) -> String {
    for warning in summary.get_mut("warnings").and_then(Value::as_array_mut).into_iter().flatten() {
        *warning = keywords(warning.as_str().unwrap_or_default()).into();
    }
    summary.to_string()
}

#[derive(IntoPyObject)]
enum Entries {
    Integers(Integers),
    Flags(Vec<bool>),
    Texts(Vec<String>),
}

#[derive(IntoPyObject)]
struct LabelColumn {
    name: String,
    /// What the entries are: "rows" of the data, positions of "series", or "plain" values.
    kind: &'static str,
    entries: Entries,
}

impl From<answer::LabelColumn> for LabelColumn {
    fn from(answer::LabelColumn { name, entries }: answer::LabelColumn) -> Self {
        let (kind, entries) = match entries {
            Labels::Rows(rows) => ("rows", Entries::Integers(rows[..].into())),
            Labels::Series(places) => ("series", Entries::Integers(places[..].into())),
            Labels::Counts(counts) => ("plain", Entries::Integers(counts[..].into())),
            Labels::Flags(flags) => ("plain", Entries::Flags(flags)),
            Labels::Texts(texts) => ("plain", Entries::Texts(texts)),
        };
        Self { name, kind, entries }
    }
}

#[derive(IntoPyObject)]
struct Table {
    name: &'static str,
    labels: Vec<LabelColumn>,
    columns: Vec<String>,
    values: Array,
}

impl From<answer::Table> for Table {
    fn from(table: answer::Table) -> Self {
        let shape = vec![table.row_count(), table.columns.len()];
        let answer::Table { name, labels, columns, values } = table;
        let labels = labels.into_iter().map(Into::into).collect();
        Self { name, labels, columns, values: Array { shape, values } }
    }
}

/// Any result, as `_answer.py` reads it.
#[derive(IntoPyObject)]
pub(crate) struct Answer {
    /// As JSON.
    summary: String,
    tables: Vec<Table>,
    arrays: HashMap<&'static str, Array>,
    warnings: Warnings,
}

impl From<answer::Answer> for Answer {
    fn from(answer: answer::Answer) -> Self {
        let named = |answer::Array { name, shape, values }| (name, Array { shape, values });
        Self {
            summary: json(answer.summary),
            tables: answer.tables.into_iter().map(Into::into).collect(),
            arrays: answer.arrays.into_iter().map(named).collect(),
            warnings: answer.warnings.iter().map(|one| warning(one.code, &one.text)).collect(),
        }
    }
}
