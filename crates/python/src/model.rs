//! The catalogue, and models with their options.

use models::{Error, Kind, ModelOption};
use pyo3::prelude::*;
use scorevol_api::data::{ColumnNames, treatment};
use scorevol_api::{Fitted, batch, threads};
use serde_json::{Value, json};

use crate::classes::{Data, Fit, Model};
use crate::error::{OrRaise, UsageError, exception};
use crate::work::{on_pool, on_this_thread};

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
    models::Model::candidates().into_iter().map(Model::from).collect()
}

/// The outcome of one of many fits.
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
            model = model.margin(margin.inner.clone());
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
        Ok(model.into())
    }

    fn starting_at(&self, values: Vec<(String, f64)>) -> Self {
        let mut model = self.inner.clone();
        for (name, value) in values {
            model = model.start_value(name, value);
        }
        model.into()
    }

    /// `conventions` is JSON.
    fn like_arch(&self, conventions: &str) -> PyResult<Self> {
        Ok(self.inner.clone().like_arch(serde_json::from_str(conventions).or_raise()?).into())
    }

    /// The usual starting value of each parameter.
    fn starts(&self, data: &Data) -> PyResult<Vec<(String, f64)>> {
        let parameters = self.inner.parameters(data.inner.data()).or_raise()?;
        Ok(parameters.into_iter().map(|parameter| (parameter.name, parameter.start)).collect())
    }

    /// The name, the chosen options as text, the groups, any formulas and the fixed values, as JSON.
    fn describe(&self) -> PyResult<String> {
        let written = serde_json::to_value(&self.inner).or_raise()?;
        let description = json!({
            "name": self.inner.kind(),
            "options": self.inner.chosen_options(),
            "groups": written["options"]["groups"],
            "definition": written["options"]["definition"],
            "fixed": self.inner.fixed(),
        });
        Ok(description.to_string())
    }

    fn margin(&self) -> Option<Self> {
        self.inner.margin_model().cloned().map(Self::from)
    }

    #[getter]
    fn is_level(&self) -> bool {
        self.inner.is_level()
    }

    #[getter]
    fn has_distribution(&self) -> bool {
        self.inner.has_distribution()
    }

    /// The library's name for how this model takes its series, given these keywords.
    fn treatment(&self, prices: bool, differences: bool) -> PyResult<String> {
        let name = json!(treatment(&self.inner, prices, differences).or_raise()?);
        Ok(name.as_str().unwrap_or_default().to_owned())
    }

    fn specify(&self, py: Python, series: usize) -> PyResult<Fit> {
        let model = self.inner.clone();
        on_pool(py, None, move |_| {
            Fitted::specify(&model, &ColumnNames::default(), Some(series)).map(Fit::from)
        })
    }

    fn fit(&self, py: Python, data: &Data) -> PyResult<Fit> {
        if threads::is_light(&self.inner, data.inner.data()) {
            let fitted =
                on_this_thread(py, |task| Fitted::estimate(&self.inner, &data.inner, task));
            return fitted.map(Fit::from);
        }
        let model = self.inner.clone();
        let dataset = data.inner.clone();
        on_pool(py, None, move |task| Fitted::estimate(&model, &dataset, task).map(Fit::from))
    }

    /// A fit or an exception for each dataset.
    fn fit_each(
        &self,
        py: Python,
        datasets: Vec<PyRef<Data>>,
        progress: &Bound<PyAny>,
    ) -> PyResult<Vec<Outcome>> {
        let model = self.inner.clone();
        let datasets = datasets.iter().map(|data| Ok(data.inner.clone())).collect();
        let results = on_pool(py, Some(progress), move |task| {
            batch::run(datasets, task, |dataset| Fitted::estimate(&model, &dataset, task))
        })?;
        let outcome = |result: models::Result<Fitted>| match result {
            Ok(fitted) => Outcome::Fitted(fitted.into()),
            Err(error) => Outcome::Failed(exception(error).into_value(py).into_any()),
        };
        Ok(results.into_iter().map(outcome).collect())
    }
}

/// Raises the error that fails a whole batch, given the outcomes of fits that an executor has made.
#[pyfunction]
pub(crate) fn settle(outcomes: Vec<Bound<PyAny>>) -> PyResult<()> {
    let as_result = |outcome: &Bound<PyAny>| {
        if outcome.is_instance_of::<UsageError>() {
            Err(Error::Usage(outcome.to_string()))
        } else if outcome.is_instance_of::<pyo3::exceptions::PyException>() {
            Err(Error::Data(outcome.to_string()))
        } else {
            Ok(())
        }
    };
    batch::settle(outcomes.iter().map(as_result).collect()).map(drop).or_raise()
}
