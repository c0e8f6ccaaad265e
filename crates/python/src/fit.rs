//! A fit: what it knows at once, and the one way to every analysis.

use std::path::PathBuf;

use pyo3::prelude::*;
use scorevol_api::data::Future;
use scorevol_api::report::Report;
use scorevol_api::{Fitted, analyses};
use serde_json::json;

use crate::classes::{Calendar, Data, Fit, Live, Model, owned};
use crate::compare::Review;
use crate::convert::{Answer, Array, Integers, Warnings, json, request, warning};
use crate::data::{Column, all_series};
use crate::error::OrRaise;
use crate::work::on_pool;

/// The estimates, with an entry for each parameter in each list.
#[derive(Default, IntoPyObject)]
struct Parameters {
    parameter: Vec<String>,
    estimate: Vec<f64>,
    std_error: Vec<Option<f64>>,
    p_value: Vec<Option<f64>>,
    fixed: Vec<bool>,
    at_bound: Vec<bool>,
}

/// The regressors' coming values.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FutureColumns<'py> {
    columns: Vec<Column<'py>>,
    are_named: bool,
    calendar: Option<PyRef<'py, Calendar>>,
}

impl FutureColumns<'_> {
    fn copied(self) -> PyResult<Future> {
        Ok(Future::Columns {
            columns: all_series(&self.columns)?,
            are_named: self.are_named,
            calendar: self.calendar.map(|calendar| calendar.inner.clone()),
        })
    }
}

impl Fit {
    fn fit(&self) -> &models::Fit {
        self.inner.fit()
    }

    /// Runs some work on this fit, so that Ctrl-C stops it.
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(Fitted) -> models::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let fitted = self.inner.clone();
        on_pool(py, None, move |task| work(fitted.cancellable(task)))
    }
}

#[pymethods]
impl Fit {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        on_pool(py, None, |_| Ok(Fitted::from(models::Fit::load(path)?).into()))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.run(py, |fitted| fitted.fit().save(path))
    }

    /// What `save` would write.
    fn saved(&self) -> PyResult<String> {
        serde_json::to_string(self.fit()).or_raise()
    }

    /// A fit from its saved form, with the data that it had and the time that it took.
    #[staticmethod]
    fn restore(
        py: Python,
        saved: String,
        data: Option<PyRef<Data>>,
        seconds: f64,
    ) -> PyResult<Self> {
        let dataset = data.map(|data| data.inner.clone());
        on_pool(py, None, move |_| {
            Fitted::restore(&saved, dataset.as_ref(), seconds).map(Self::from)
        })
    }

    /// Runs an analysis by its name. `options` is JSON.
    fn analyse(
        &self,
        py: Python,
        name: String,
        options: &str,
        future: Option<FutureColumns>,
    ) -> PyResult<Answer> {
        let options = serde_json::from_str(options).or_raise()?;
        let future = future.map(FutureColumns::copied).transpose()?;
        self.run(py, move |fitted| {
            analyses::run(&name, options, &fitted.with_future(future)).map(Answer::from)
        })
    }

    fn model(&self) -> Model {
        self.fit().model().clone().into()
    }

    /// The scalars that are known without a pass over the data, as JSON.
    fn facts(&self) -> String {
        let fit = self.fit();
        let facts = json!({
            "description": fit.title(),
            "series": fit.series(),
            "regressors": fit.regressors(),
            "variance_regressors": fit.variance_regressors(),
            "realised": fit.realised(),
            "slow": fit.slow(),
            "returns_log_likelihood": fit.returns_log_likelihood(),
            "observations": fit.observations(),
            "degrees_of_freedom": fit.degrees_of_freedom(),
            "log_likelihood": fit.log_likelihood(),
            "aic": fit.aic(),
            "bic": fit.bic(),
            "hqic": fit.hqic(),
            "converged": fit.estimates().converged(),
            "persistence": fit.persistence(),
            "half_life": fit.half_life(),
            "lyapunov_exponent": fit.lyapunov_exponent(),
        });
        facts.to_string()
    }

    /// The log-likelihood, whether the search converged, and its iterations.
    fn outcome(&self) -> (f64, bool, usize) {
        let estimates = self.fit().estimates();
        (self.fit().log_likelihood(), estimates.converged(), estimates.iterations())
    }

    fn seconds(&self) -> f64 {
        self.fit().seconds()
    }

    fn warnings(&self) -> Warnings {
        let fit = self.fit();
        fit.warning_codes()
            .iter()
            .zip(fit.warnings())
            .map(|(&code, text)| warning(code, text))
            .collect()
    }

    /// The name, estimate, standard error and p-value of each parameter, and whether it is fixed or on a
    /// bound. `scorevol.arch` reads these rows.
    #[allow(clippy::type_complexity)]
    fn parameters(&self) -> Vec<(String, f64, Option<f64>, Option<f64>, bool, bool)> {
        let row = |p: &models::Estimate| {
            (p.name().into(), p.value(), p.std_error(), p.p_value(), p.is_fixed(), p.is_at_bound())
        };
        self.fit().estimates().parameters().iter().map(row).collect()
    }

    /// The same as named columns.
    fn parameter_columns(&self) -> Parameters {
        let mut columns = Parameters::default();
        for parameter in self.fit().estimates().parameters() {
            columns.parameter.push(parameter.name().into());
            columns.estimate.push(parameter.value());
            columns.std_error.push(parameter.std_error());
            columns.p_value.push(parameter.p_value());
            columns.fixed.push(parameter.is_fixed());
            columns.at_bound.push(parameter.is_at_bound());
        }
        columns
    }

    fn parameter_covariance(&self) -> Array {
        self.fit().estimates().covariance().into()
    }

    fn next_volatility(&self) -> Vec<f64> {
        self.fit().next_volatility()
    }

    fn next_state(&self) -> Vec<(String, f64)> {
        self.fit().next_state()
    }

    /// For each observation, its row in the data as they were given.
    fn rows(&self) -> PyResult<Integers> {
        Ok(self.fit().data().or_raise()?.source_rows().into())
    }

    /// The values that were modelled, with NaN for a missing one. There is a row for each series.
    fn observed(&self) -> PyResult<Array> {
        let data = self.fit().data().or_raise()?;
        let mut values = Vec::new();
        for (i, column) in data.columns().enumerate() {
            for (t, &value) in column.iter().enumerate() {
                values.push(if data.periods_of(i, t) > 0 { value } else { f64::NAN });
            }
        }
        Ok(Array { shape: vec![data.series().len(), data.len()], values })
    }

    fn live(&self) -> Live {
        Live { inner: self.fit().filter() }
    }

    fn likelihood_ratio(&self, nested: &Self) -> PyResult<Answer> {
        let test = self.fit().likelihood_ratio(nested.fit()).or_raise()?;
        Ok(scorevol_api::Answer::from(test).into())
    }

    fn text(&self, py: Python) -> PyResult<String> {
        self.run(py, |fitted| Ok(fitted.fit().to_string()))
    }

    fn summary(&self, py: Python) -> PyResult<String> {
        self.run(py, |fitted| Ok(json(fitted.fit().summary())))
    }

    fn apply(&self, py: Python, data: &Data) -> PyResult<Self> {
        let dataset = data.inner.clone();
        self.run(py, move |fitted| fitted.apply(&dataset).map(Self::from))
    }

    fn with_covariance(&self, py: Python, estimator: String) -> PyResult<Self> {
        self.run(py, move |fitted| {
            Ok(fitted.with_fit(fitted.fit().with_covariance(estimator.parse()?)?).into())
        })
    }

    /// Writes the HTML page, and gives the warnings and the failures of any backtests on it.
    fn report(
        &self,
        py: Python,
        path: PathBuf,
        rivals: Vec<PyRef<Model>>,
        options: &str,
        progress: &Bound<PyAny>,
    ) -> PyResult<Review> {
        let request: Report = request(options)?;
        let rivals = owned(&rivals);
        let fitted = self.inner.clone();
        let page =
            on_pool(py, Some(progress), move |task| request.run(&fitted, &rivals, None, task))?;
        // The file is written only now, so that an interrupted report leaves none behind.
        py.detach(|| page.write(&path)).or_raise()?;
        Ok(page.backtests.as_ref().map(Review::from).unwrap_or_default())
    }
}
