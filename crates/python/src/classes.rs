//! The classes of the module. They return one another, so they are declared together here, and each has its
//! methods in a file of its own.

use pyo3::prelude::*;
use scorevol_api::Fitted;
use scorevol_api::data::Dataset;

/// The dates of some rows.
#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Calendar {
    pub(crate) inner: scorevol_api::data::Calendar,
}

/// Checked observations.
#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Data {
    pub(crate) inner: Dataset,
}

/// A model with its options.
#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Model {
    pub(crate) inner: models::Model,
}

/// A fit, with any data.
#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Fit {
    pub(crate) inner: Fitted,
}

/// A filter that takes one observation at a time.
#[pyclass(module = "scorevol._native")]
pub(crate) struct Live {
    pub(crate) inner: models::Live,
}

impl From<Dataset> for Data {
    fn from(inner: Dataset) -> Self {
        Self { inner }
    }
}

impl From<models::Model> for Model {
    fn from(inner: models::Model) -> Self {
        Self { inner }
    }
}

impl From<Fitted> for Fit {
    fn from(inner: Fitted) -> Self {
        Self { inner }
    }
}

/// Copies of some models, which work on another thread can own.
pub(crate) fn owned(models: &[PyRef<Model>]) -> Vec<models::Model> {
    models.iter().map(|model| model.inner.clone()).collect()
}
