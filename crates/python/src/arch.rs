//! What `scorevol.arch` needs beside the package's own models.

use models::internal::{self, Origins, Residual, Scale};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use scorevol_api::Fitted;
use scorevol_api::data::Dataset;

use crate::classes::{Data, Fit, Model};
use crate::convert::Array;
use crate::error::OrRaise;

type Floats<'py> = PyReadonlyArray1<'py, f64>;

/// A model at given values, on some data.
#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct Replay {
    inner: internal::Replay,
    dataset: Dataset,
}

#[pymethods]
impl Replay {
    #[new]
    fn new(model: &Model, values: Vec<(String, f64)>, data: &Data) -> PyResult<Self> {
        let inner = internal::Replay::new(&model.inner, &values, data.inner.data()).or_raise()?;
        Ok(Self { inner, dataset: data.inner.clone() })
    }

    /// The errors, their variances and their log densities.
    fn paths(&self, py: Python) -> PyResult<[Array; 3]> {
        Ok(py.detach(|| self.inner.paths()).or_raise()?.map(Array::from))
    }

    /// The parameters' names, the scores and the Hessian.
    fn derivatives(&self, py: Python) -> PyResult<(Vec<String>, Array, Array)> {
        let (scores, hessian) = py.detach(|| self.inner.derivatives()).or_raise()?;
        Ok((self.inner.names().to_vec(), (&scores).into(), (&hessian).into()))
    }

    fn fit(&self, py: Python) -> PyResult<Fit> {
        let fit = py.detach(|| self.inner.fit()).or_raise()?;
        Ok(Fitted::new(fit, &self.dataset).into())
    }

    /// The observations, the errors, the errors' variances and the observations'.
    fn forecast(
        &self,
        py: Python,
        seen: usize,
        horizon: usize,
        regressors: Floats,
        shocks: Option<Floats>,
    ) -> PyResult<[Array; 4]> {
        // Python may change its arrays once the GIL is released.
        let copy = |values: Floats| values.as_slice().map(<[f64]>::to_vec);
        let regressors = copy(regressors)?;
        let shocks = shocks.map(copy).transpose()?;
        let origins = Origins { seen, horizon, regressors: &regressors };
        let ahead = py.detach(|| self.inner.forecast(origins, shocks.as_deref())).or_raise()?;
        Ok([ahead.values, ahead.errors, ahead.error_variances, ahead.variances].map(Array::from))
    }

    fn simulate(&self, first: Floats, shocks: Floats) -> PyResult<Array> {
        Ok(self.inner.simulate(first.as_slice()?, shocks.as_slice()?).into())
    }
}

/// A distribution with unit variance.
#[pyclass(frozen, module = "scorevol._native")]
pub(crate) struct UnitDistribution(internal::Distribution);

fn each(values: &Floats, function: impl Fn(f64) -> f64) -> PyResult<Array> {
    let or_nan = |&x: &f64| if x.is_nan() { x } else { function(x) };
    Ok(values.as_slice()?.iter().map(or_nan).collect::<Vec<_>>().into())
}

#[pymethods]
impl UnitDistribution {
    #[new]
    fn new(name: &str, shapes: Vec<f64>) -> PyResult<Self> {
        internal::unit_distribution(name.parse::<models::Dist>().or_raise()?, &shapes)
            .map(Self)
            .or_raise()
    }

    fn log_density(&self, z: Floats) -> PyResult<Array> {
        each(&z, |error| self.0.log_density(Residual { error, scale: Scale::Squared(1.0) }))
    }

    fn cdf(&self, z: Floats) -> PyResult<Array> {
        each(&z, |z| if z.is_infinite() { f64::from(z > 0.0) } else { self.0.cdf(z) })
    }

    fn quantile(&self, levels: Floats) -> PyResult<Array> {
        each(&levels, |level| match level {
            0.0 => f64::NEG_INFINITY,
            1.0 => f64::INFINITY,
            _ => self.0.quantile(level).unwrap_or(f64::NAN),
        })
    }
}

#[pyfunction]
pub(crate) fn autoregression(weights: Floats, before: Floats, drive: Floats) -> PyResult<Array> {
    Ok(internal::autoregression(weights.as_slice()?, before.as_slice()?, drive.as_slice()?).into())
}

#[pyfunction]
pub(crate) fn gamma_tail(shape: f64, x: f64) -> f64 {
    internal::gamma_tail(shape, x)
}

/// The statistics of Kupiec's test and of the test of independence, each NaN if there is none.
#[pyfunction]
pub(crate) fn coverage(hits: Vec<bool>, level: f64) -> [f64; 2] {
    [internal::kupiec(&hits, level), internal::independence(&hits)]
        .map(|found| found.map_or(f64::NAN, |found| found.statistic))
}
