//! The catalogue, and models with their options.

use std::sync::atomic::{AtomicUsize, Ordering};

use models::{Kind, ModelOption};
use pyo3::prelude::*;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::convert::{Tested, tested};
use crate::data::Data;
use crate::error::{OrRaise, exception, keywords};
use crate::fit::Fit;
use crate::work::{here, on_pool};

/// Up to this many observations, one pass over a series takes milliseconds, unless its memory is long.
const SHORT_SERIES: usize = 20_000;

/// Whether a fit takes one thread and looks at its switch often, so that the caller's thread can do it.
fn is_light(model: &models::Model, data: &models::Data) -> bool {
    let has_long_memory = matches!(model.option_value("long-memory"), Ok(Some(_)));
    !model.kind().is_joint() && !has_long_memory && data.len() <= SHORT_SERIES
}

/// Every model with its table of options, as JSON.
#[pyfunction]
pub(crate) fn catalogue() -> String {
    let option = |option: &ModelOption| {
        json!({
            "name": option.name.replace('-', "_"),
            "type": option.value_type.to_string(),
            "choices": option.choices,
            "default": option.default,
            "help": option.help,
        })
    };
    let entry = |kind: &Kind| {
        json!({
            "name": kind.name(),
            "class_name": format!("{kind:?}"),
            "about": kind.about(),
            "is_joint": kind.is_joint(),
            "is_custom": Kind::CUSTOM.contains(kind),
            "options": kind.option_table().iter().map(option).collect::<Value>(),
        })
    };
    Kind::ALL.iter().chain(Kind::CUSTOM).map(entry).collect::<Value>().to_string()
}

#[pyfunction]
pub(crate) fn candidates() -> Vec<Model> {
    models::Model::candidates().into_iter().map(Model).collect()
}

#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Model(pub(crate) models::Model);

#[derive(IntoPyObject)]
enum Outcome {
    Fitted(Fit),
    Failed(Py<PyAny>),
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        name: &str,
        definition: Option<&str>,
        margin: Option<PyRef<Self>>,
        options: Vec<(String, String)>,
        groups: Option<Vec<(String, String)>>,
        fixed: Vec<(String, f64)>,
    ) -> PyResult<Self> {
        let mut model = match definition {
            Some(json) => models::custom::from_json(json).or_raise()?,
            None => models::Model::new(serde_json::from_value(name.into()).or_raise()?),
        };
        if let Some(margin) = margin {
            model = model.margin(margin.0.clone());
        }
        for (name, value) in options {
            model = model.option(&name, value).or_raise()?;
        }
        if let Some(pairs) = groups {
            model = model.groups(pairs);
        }
        for (name, value) in fixed {
            model = model.set(name, value);
        }
        Ok(Self(model))
    }

    fn starting_at(&self, values: Vec<(String, f64)>) -> Self {
        let mut model = self.0.clone();
        for (name, value) in values {
            model = model.start_value(name, value);
        }
        Self(model)
    }

    /// `conventions` is JSON.
    fn like_arch(&self, conventions: &str) -> PyResult<Self> {
        Ok(Self(self.0.clone().like_arch(serde_json::from_str(conventions).or_raise()?)))
    }

    /// The usual starting value of each parameter.
    fn starts(&self, data: &Data) -> PyResult<Vec<(String, f64)>> {
        let parameters = self.0.parameters(&data.inner).or_raise()?;
        Ok(parameters.into_iter().map(|parameter| (parameter.name, parameter.start)).collect())
    }

    /// The name, the chosen options as text, the groups, any formulas and the fixed values, as JSON.
    fn describe(&self) -> PyResult<String> {
        let written = serde_json::to_value(&self.0).or_raise()?;
        let description = json!({
            "name": self.0.kind(),
            "options": self.0.chosen_options(),
            "groups": written["options"]["groups"],
            "definition": written["options"]["definition"],
            "fixed": self.0.fixed(),
        });
        Ok(description.to_string())
    }

    fn margin(&self) -> Option<Self> {
        self.0.margin_model().cloned().map(Self)
    }

    #[getter]
    fn is_level(&self) -> bool {
        self.0.is_level()
    }

    #[getter]
    fn has_law(&self) -> bool {
        self.0.has_law()
    }

    fn specify(&self, py: Python, series: usize) -> PyResult<Fit> {
        let model = self.0.clone();
        on_pool(py, None, move |_| model.specify(series))?.map(Fit::from).or_raise()
    }

    fn fit(&self, py: Python, data: &Data) -> PyResult<Fit> {
        let (model, data) = (self.0.clone(), data.inner.clone());
        if is_light(&model, &data) {
            return here(py, |cancel| model.cancellable(cancel).fit(data)).map(Fit::from);
        }
        let fit = on_pool(py, None, move |task| model.cancellable(&task.cancel).fit(data))?;
        fit.map(Fit::from).or_raise()
    }

    /// A fit or an exception for each sample.
    fn fit_each(
        &self,
        py: Python,
        samples: Vec<PyRef<Data>>,
        progress: &Bound<PyAny>,
    ) -> PyResult<Vec<Outcome>> {
        let model = self.0.clone();
        let samples: Vec<models::Data> = samples.iter().map(|data| data.inner.clone()).collect();
        let results = on_pool(py, Some(progress), move |task| {
            let model = model.cancellable(&task.cancel);
            let done = AtomicUsize::new(0);
            let fit = |data: &models::Data| {
                if task.cancel.is_cancelled() {
                    return Err(models::Error::Cancelled);
                }
                let fit = model.fit(data);
                task.report(done.fetch_add(1, Ordering::Relaxed) + 1, samples.len());
                fit
            };
            samples.par_iter().with_max_len(1).map(fit).collect::<Vec<_>>()
        })?;
        let outcome = |result: models::Result<models::Fit>| match result {
            Ok(fit) => Outcome::Fitted(fit.into()),
            Err(error) => Outcome::Failed(exception(error).into_value(py).into_any()),
        };
        Ok(results.into_iter().map(outcome).collect())
    }
}

/// The models that a comparison had to leave out, each with the reason.
pub(crate) type Failures = Vec<(Model, String)>;

pub(crate) fn failures(failures: Vec<(models::Model, models::Error)>) -> Failures {
    failures
        .into_iter()
        .map(|(model, error)| (Model(model), keywords(&error.to_string())))
        .collect()
}

/// The positions of a model and of one that is nested in it, and their likelihood-ratio test.
type Ratios = Vec<(usize, usize, Tested)>;

/// The fits, the best first.
#[pyfunction]
pub(crate) fn compare(
    py: Python,
    rivals: Vec<PyRef<Model>>,
    data: &Data,
) -> PyResult<(Vec<Fit>, Ratios, Failures)> {
    let rivals: Vec<models::Model> = rivals.iter().map(|model| model.0.clone()).collect();
    let data = data.inner.clone();
    let ranking = on_pool(py, None, move |task| {
        let rivals = rivals.into_iter().map(|model| model.cancellable(&task.cancel));
        models::compare(&rivals.collect::<Vec<_>>(), data)
    })?;
    let ranking = ranking.or_raise()?;
    let ratios = ranking.likelihood_ratios().into_iter();
    let ratios = ratios.map(|ratio| (ratio.general, ratio.nested, tested(ratio.test))).collect();
    Ok((ranking.fits.into_iter().map(Fit::from).collect(), ratios, failures(ranking.failures)))
}
