//! A fit. Each method hands its work to the library's.

use std::path::PathBuf;
use std::sync::Arc;

use models::internal::write_whole;
use models::{Error, Forecast, Impulse, Simulation};
use numpy::PyArray1;
use pyo3::prelude::*;
use scorevol_report::Report;
use serde_json::json;

use crate::backtest::{Record, record};
use crate::convert::{Array, Named, Tested, Warnings, json, named, tested, warnings};
use crate::data::{Data, series, source_rows};
use crate::error::OrRaise;
use crate::live::Live;
use crate::model::Model;
use crate::work::on_pool;

/// The name, the estimate, the standard error, the p-value, and whether it is fixed or on a bound.
type Parameter = (String, f64, Option<f64>, Option<f64>, bool, bool);

/// The weight of each parameter, and the value of their sum.
type Restriction = (Vec<(String, f64)>, f64);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ForecastOptions {
    horizon: usize,
    weights: Option<Vec<f64>>,
    seed: u64,
    paths: Option<usize>,
    tails: String,
    future: Vec<(String, Vec<f64>)>,
}

impl ForecastOptions {
    fn of(&self, fit: &models::Fit) -> models::Result<Forecast> {
        let mut forecast = fit.forecast(self.horizon)?.seed(self.seed);
        if let Some(weights) = &self.weights {
            forecast = forecast.weights(weights);
        }
        if let Some(count) = self.paths {
            forecast = forecast.paths(count);
        }
        for (name, values) in &self.future {
            forecast = forecast.future(series(name, values));
        }
        Ok(forecast.tails(self.tails.parse()?))
    }
}

/// The observations, and their volatilities.
fn simulated(simulation: Simulation) -> (Array, Array) {
    let Simulation { shape, values, volatilities, .. } = simulation;
    (Array { shape: shape.into(), values }, Array { shape: shape.into(), values: volatilities })
}

fn matrices(fit: &models::Fit, values: Vec<f64>) -> Array {
    let size = fit.series().len();
    Array { shape: vec![values.len() / (size * size), size, size], values }
}

#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Fit(Arc<models::Fit>);

impl From<models::Fit> for Fit {
    fn from(fit: models::Fit) -> Self {
        Self(Arc::new(fit))
    }
}

impl Fit {
    /// Runs an analysis so that Ctrl-C stops it.
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        analysis: impl FnOnce(&models::Fit) -> models::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let fit = models::Fit::clone(&self.0);
        on_pool(py, None, move |task| analysis(&fit.cancellable(&task.cancel)))?.or_raise()
    }
}

#[pymethods]
impl Fit {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        on_pool(py, None, |_| models::Fit::load(path))?.map(Self::from).or_raise()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.run(py, |fit| fit.save(path))
    }

    /// What `save` would write.
    fn saved(&self) -> PyResult<String> {
        serde_json::to_string(&*self.0).or_raise()
    }

    #[staticmethod]
    fn restore(
        py: Python,
        saved: String,
        data: Option<PyRef<Data>>,
        seconds: f64,
    ) -> PyResult<Self> {
        let fit = on_pool(py, None, move |_| serde_json::from_str::<models::Fit>(&saved))?;
        match (fit.or_raise()?, data) {
            (fit, Some(data)) => fit.reunited(&data.inner, seconds).map(Self::from).or_raise(),
            (fit, None) => Ok(fit.into()),
        }
    }

    /// With the names of its last observation and of the last row of its input.
    fn dated(&self, origin: String, last_row: String) -> Self {
        models::Fit::clone(&self.0).with_origin(origin).with_last_row(last_row).into()
    }

    fn model(&self) -> Model {
        Model(self.0.model().clone())
    }

    /// All that is known without a pass over the data, but the parameters, as JSON.
    fn facts(&self) -> String {
        let fit = &self.0;
        let facts = json!({
            "description": fit.title(),
            "series": fit.series(),
            "regressors": fit.regressors(),
            "variance_regressors": fit.variance_regressors(),
            "realised": fit.realised(),
            "slow": fit.slow(),
            "returns_log_likelihood": fit.returns_log_likelihood(),
            "returns_criteria": fit.returns_criteria(),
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

    /// The log-likelihood, whether the search converged, and its steps.
    fn outcome(&self) -> (f64, bool, usize) {
        let estimates = self.0.estimates();
        (self.0.log_likelihood(), estimates.converged(), estimates.iterations())
    }

    fn seconds(&self) -> f64 {
        self.0.seconds()
    }

    fn warnings(&self) -> Warnings {
        warnings(self.0.warning_codes(), self.0.warnings())
    }

    fn parameters(&self) -> Vec<Parameter> {
        let row = |p: &models::Estimate| {
            (p.name().into(), p.value(), p.std_error(), p.p_value(), p.is_fixed(), p.is_at_bound())
        };
        self.0.estimates().parameters().iter().map(row).collect()
    }

    fn parameter_covariance(&self) -> Array {
        self.0.estimates().covariance().into()
    }

    fn next_volatility(&self) -> Vec<f64> {
        self.0.next_volatility()
    }

    fn next_state(&self) -> Vec<(String, f64)> {
        self.0.next_state()
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        Ok(source_rows(py, self.0.data().or_raise()?))
    }

    /// The values that were modelled, with NaN for a missing one. There is a row for each series.
    fn observed(&self) -> PyResult<Array> {
        let data = self.0.data().or_raise()?;
        let mut values = Vec::new();
        for (i, column) in data.columns().enumerate() {
            let shown =
                |(t, &x): (usize, &f64)| if data.periods_of(i, t) > 0 { x } else { f64::NAN };
            values.extend(column.iter().enumerate().map(shown));
        }
        Ok(Array { shape: vec![data.series().len(), data.len()], values })
    }

    fn live(&self) -> Live {
        Live(self.0.filter())
    }

    fn restrictions(&self, text: &str) -> PyResult<Vec<Restriction>> {
        self.0.restrictions(text).or_raise()
    }

    fn wald(&self, restrictions: Vec<Restriction>) -> PyResult<Tested> {
        self.0.wald_of(&restrictions).map(tested).or_raise()
    }

    fn likelihood_ratio(&self, nested: &Self) -> PyResult<Tested> {
        self.0.likelihood_ratio(&nested.0).map(tested).or_raise()
    }

    fn text(&self, py: Python) -> PyResult<String> {
        self.run(py, |fit| Ok(fit.to_string()))
    }

    fn summary(&self, py: Python) -> PyResult<String> {
        self.run(py, |fit| Ok(json(fit.summary())))
    }

    fn diagnostics(
        &self,
        py: Python,
        lags: Option<usize>,
    ) -> PyResult<Vec<(&'static str, String, Tested)>> {
        let tests = move |fit: &models::Fit| match lags {
            Some(lags) => fit.clone().with_test_lags(lags)?.diagnostics(),
            None => fit.diagnostics(),
        };
        let found = self.run(py, tests)?.into_iter();
        Ok(found.map(|found| (found.key, found.label, tested(found.test))).collect())
    }

    fn paths(&self, py: Python) -> PyResult<Named> {
        self.run(py, |fit| fit.paths().map(named))
    }

    fn volatilities_from(&self, py: Python, factors: Vec<f64>) -> PyResult<Named> {
        self.run(py, move |fit| fit.volatilities_from(&factors).map(named))
    }

    fn mean_correlations(&self, py: Python) -> PyResult<Named> {
        self.run(py, |fit| fit.mean_correlations().map(named))
    }

    fn log_likelihoods(&self, py: Python) -> PyResult<Array> {
        self.run(py, |fit| Ok(fit.log_likelihoods()?.into()))
    }

    fn scores(&self, py: Python) -> PyResult<Array> {
        self.run(py, |fit| Ok(Array::from(&fit.scores()?)))
    }

    fn hessian(&self, py: Python) -> PyResult<Array> {
        self.run(py, |fit| Ok(Array::from(&fit.hessian()?)))
    }

    fn covariances(&self, py: Python) -> PyResult<Array> {
        self.run(py, |fit| Ok(matrices(fit, fit.covariances()?)))
    }

    fn correlations(&self, py: Python) -> PyResult<Array> {
        self.run(py, |fit| Ok(matrices(fit, fit.correlations()?)))
    }

    fn apply(&self, py: Python, data: &Data) -> PyResult<Self> {
        let data = data.inner.clone();
        self.run(py, move |fit| fit.renamed(data.series())?.apply(&data)).map(Self::from)
    }

    fn with_covariance(&self, py: Python, estimator: String) -> PyResult<Self> {
        self.run(py, move |fit| fit.with_covariance(estimator.parse()?)).map(Self::from)
    }

    /// The command's JSON, and the warnings that are the forecast's own.
    fn forecast(
        &self,
        py: Python,
        options: ForecastOptions,
        level: f64,
    ) -> PyResult<(String, Warnings)> {
        self.run(py, move |fit| {
            let found = options.of(fit)?.prospects(level)?;
            Ok((
                json(fit.forecast_summary(&found)),
                warnings(&found.warning_codes, &found.warnings),
            ))
        })
    }

    /// The command's JSON.
    fn forecast_states(&self, options: ForecastOptions) -> PyResult<String> {
        let states = options.of(&self.0).and_then(|forecast| forecast.states()).or_raise()?;
        Ok(json(self.0.states_summary(&states)))
    }

    fn simulate_ahead(&self, py: Python, options: ForecastOptions) -> PyResult<(Array, Array)> {
        self.run(py, move |fit| options.of(fit)?.simulate().map(simulated))
    }

    fn simulate(
        &self,
        py: Python,
        paths: usize,
        length: usize,
        seed: u64,
    ) -> PyResult<(Array, Array)> {
        self.run(py, move |fit| fit.simulate_paths(paths, length, seed).map(simulated))
    }

    fn simulate_table(&self, py: Python, length: usize, seed: u64) -> PyResult<Named> {
        self.run(py, move |fit| fit.simulate_table(length, seed).map(named))
    }

    fn in_sample(&self, py: Python, level: f64) -> PyResult<Record> {
        self.run(py, move |fit| Ok(record(&fit.in_sample(level)?)))
    }

    fn moments(&self, py: Python, power: f64, lags: usize, seed: u64) -> PyResult<String> {
        self.run(py, move |fit| Ok(json(fit.moments_summary(&fit.moments(power, lags, seed)?))))
    }

    fn news_impact(&self, py: Python, residuals: Vec<f64>) -> PyResult<Vec<f64>> {
        self.run(py, move |fit| fit.news_impact(&residuals))
    }

    fn quantile_pairs(&self, py: Python, count: usize) -> PyResult<Vec<(f64, f64)>> {
        self.run(py, move |fit| fit.quantile_pairs(count))
    }

    fn impulse_response(
        &self,
        py: Python,
        series: usize,
        horizon: usize,
        size: f64,
        seed: u64,
    ) -> PyResult<Named> {
        let impulse = Impulse::new(series, horizon).size(size).seed(seed);
        self.run(py, move |fit| fit.impulse_response(impulse).map(named))
    }

    /// The observation, the series and the score of each. An ellipsoid has a window and a seed.
    fn anomalies(
        &self,
        py: Python,
        threshold: f64,
        ellipsoid: Option<(usize, u64)>,
    ) -> PyResult<Vec<(usize, usize, f64)>> {
        let found = self.run(py, move |fit| match ellipsoid {
            Some((window, seed)) => {
                models::ellipsoid_anomalies(fit.data()?, window, threshold, seed)
            }
            None => fit.anomalies(threshold),
        })?;
        Ok(found.iter().map(|one| (one.observation, one.series, one.score)).collect())
    }

    fn biplot(&self, py: Python, observation: usize) -> PyResult<(Array, Vec<f64>)> {
        let biplot = self.run(py, move |fit| fit.biplot(observation))?;
        Ok((Array::from(&biplot.coordinates), biplot.scores))
    }

    fn invertibility_region(
        &self,
        py: Python,
        alphas: Vec<f64>,
        betas: Vec<f64>,
    ) -> PyResult<Named> {
        self.run(py, move |fit| fit.invertibility_region(&alphas, &betas).map(named))
    }

    fn spillover_test(&self, py: Python) -> PyResult<Tested> {
        self.run(py, |fit| fit.spillover_test().map(tested))
    }

    /// The p-value, the number of samples that could not be fitted, and the statistic.
    fn spillover_bootstrap(
        &self,
        py: Python,
        samples: usize,
        seed: u64,
    ) -> PyResult<(f64, usize, f64)> {
        let found = self.run(py, move |fit| fit.spillover_bootstrap(samples, seed))?;
        Ok((found.p_value, found.failed_fits, found.statistic))
    }

    /// Writes the command's page. `dates` has a label for each observation.
    fn report(
        &self,
        py: Python,
        path: PathBuf,
        dated: (String, Vec<String>),
        options: ForecastOptions,
        level: f64,
        ranking: Option<PyRef<crate::backtest::Ranking>>,
    ) -> PyResult<()> {
        let ((heading, dates), ranking) = (dated, ranking.map(|ranking| ranking.0.clone()));
        let page = self.run(py, move |fit| {
            let report = Report::new(fit).heading(heading).forecast(options.of(fit)?).level(level);
            let report = ranking.iter().fold(report, |report, ranking| report.backtests(ranking));
            report.dates(|t| dates.get(t).cloned().unwrap_or_default()).html()
        })?;
        let refused = |error| Error::Data(format!("cannot write {}: {error}", path.display()));
        py.detach(|| write_whole(&path, page.as_bytes())).map_err(refused).or_raise()
    }
}
