//! Several models on the same data.

use pyo3::prelude::*;
use scorevol_api::compare::{Compare, Comparison, rivals};

use crate::classes::{Data, Model, owned};
use crate::convert::{Answer, Warnings, request, warning};
use crate::error::{OrRaise, keywords};
use crate::work::on_pool;

/// A model that a comparison had to leave out.
#[derive(IntoPyObject)]
struct Failure {
    model: Model,
    reason: String,
}

/// What the user of a comparison should be told.
#[derive(Default, IntoPyObject)]
pub(crate) struct Review {
    warnings: Warnings,
    failures: Vec<Failure>,
}

impl From<&Comparison> for Review {
    fn from(comparison: &Comparison) -> Self {
        let mut review = Self::default();
        for one in comparison.warnings() {
            review.warnings.push(warning(one.code, &one.text));
        }
        for (model, error) in comparison.failures() {
            let reason = keywords(&error.to_string());
            review.failures.push(Failure { model: model.clone().into(), reason });
        }
        review
    }
}

#[derive(IntoPyObject)]
pub(crate) struct Ranked {
    answer: Answer,
    /// The model of each row of the ranking.
    models: Vec<Model>,
    review: Review,
}

/// Refuses models that cannot be compared.
#[pyfunction]
pub(crate) fn check_rivals(models: Vec<PyRef<Model>>) -> PyResult<()> {
    rivals(owned(&models)).map(drop).or_raise()
}

#[pyfunction]
pub(crate) fn compare(
    py: Python,
    models: Vec<PyRef<Model>>,
    data: &Data,
    options: &str,
    progress: &Bound<PyAny>,
) -> PyResult<Ranked> {
    let request: Compare = request(options)?;
    let models = owned(&models);
    let dataset = data.inner.clone();
    on_pool(py, Some(progress), move |task| {
        let comparison = request.run(&models, &dataset, task)?;
        Ok(Ranked {
            answer: Answer::from(comparison.answer()),
            models: comparison.models().into_iter().map(|model| model.clone().into()).collect(),
            review: Review::from(&comparison),
        })
    })
}
