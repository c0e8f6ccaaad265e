//! A model's likelihood on a sample, by the engine that was chosen or by any other.

use autodiff::Rows;
use estimation::internal::CrossDerivatives;
use estimation::internal::ProblemExt;
use estimation::{Matrix, Problem, Space};
use model_core::process::log_likelihood;
use model_core::{Data, Error, Result};

use super::choice::{Engine, Task, choose};
use super::dense;
use super::interface::Parametrised;
use super::traced::Traced;
use crate::process::MultivariateProcess;
use crate::spec::MultivariateSpec;

/// The data in the form that one engine reads. The [`Problem`] that it gives borrows them.
pub struct SampleLikelihood<'a, D> {
    spec: &'a MultivariateSpec,
    columns: &'a [Vec<f64>],
    engine: Engine,
    rows: Vec<Rows>,
    model: std::marker::PhantomData<D>,
}

fn not_offered(engine: Engine) -> Error {
    Error::Internal(format!("the model does not offer the engine {engine:?} for this task"))
}

impl<'a, D: Parametrised> SampleLikelihood<'a, D> {
    pub fn new(spec: &'a MultivariateSpec, columns: &'a [Vec<f64>]) -> Self {
        Self::by(choose(spec, &D::engines(spec), Task::Search), spec, columns)
    }

    /// By a given engine, so that tests can hold one engine to another.
    pub fn by(engine: Engine, spec: &'a MultivariateSpec, columns: &'a [Vec<f64>]) -> Self {
        let rows = match engine {
            Engine::Traced | Engine::Taped => vec![Data::residual_rows(columns)],
            Engine::Reduced => {
                D::engines(spec).reduced.map_or(Vec::new(), |own| (own.rows)(spec, columns))
            }
            Engine::Dense | Engine::Composite | Engine::TCopula { .. } => Vec::new(),
        };
        Self { spec, columns, engine, rows, model: std::marker::PhantomData }
    }

    pub fn problem<'p>(&'p self, space: &'p Space) -> Result<Problem<'p>> {
        let Self { spec, columns, engine, rows, .. } = self;
        let engines = D::engines(spec);
        let missing = || not_offered(*engine);
        match *engine {
            Engine::Traced => match engines.profiled {
                Some(problem) => problem(spec, rows, space),
                None => Ok(Problem::new(Traced::<D>::new(spec), &rows[0], space)?),
            },
            Engine::Taped => Ok(Problem::taped(Traced::<D>::new(spec), &rows[0], space)?),
            Engine::Dense => {
                let recursion = engines.dense.ok_or_else(missing)?;
                let is_profiled = D::target(spec).is_profiled(spec);
                let likelihood = dense::Likelihood::new(recursion, spec, columns, is_profiled);
                Ok(Problem::in_parameters(likelihood, space)?)
            }
            Engine::Composite => engines.composite.ok_or_else(missing)?(spec, columns, space),
            Engine::TCopula { is_taped } => {
                (engines.t_copula.ok_or_else(missing)?.problem)(spec, columns, space, is_taped)
            }
            Engine::Reduced => (engines.reduced.ok_or_else(missing)?.problem)(spec, rows, space),
        }
    }
}

/// The derivatives of the gradient with respect to the target, and to whatever the columns depend on, such as a mean or a
/// margin's parameters. `slopes` has, for each of the first columns, its derivatives with respect to those quantities.
pub(crate) fn cross_derivatives<D: Parametrised>(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    slopes: &[&Matrix],
) -> Result<CrossDerivatives> {
    let engine = choose(spec, &D::engines(spec), Task::CrossDerivatives);
    cross_derivatives_by::<D>(engine, spec, columns, values, slopes)
}

/// `cross_derivatives` by a given engine.
pub fn cross_derivatives_by<D: Parametrised>(
    engine: Engine,
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    slopes: &[&Matrix],
) -> Result<CrossDerivatives> {
    let engines = D::engines(spec);
    let found = match engine {
        Engine::Taped => {
            let rows = Data::residual_rows(columns);
            Some(estimation::internal::cross_derivatives(
                &Traced::<D>::new(spec),
                &rows,
                values,
                D::target(spec).values(spec),
                slopes,
            ))
        }
        Engine::Dense => engines
            .dense
            .map(|recursion| dense::cross_derivatives(recursion, spec, columns, values, slopes)),
        Engine::TCopula { .. } => {
            engines.t_copula.map(|copula| (copula.cross_derivatives)(spec, columns, values, slopes))
        }
        Engine::Reduced => engines
            .reduced
            .and_then(|own| Some(own.cross_derivatives?(spec, columns, values, slopes))),
        Engine::Traced | Engine::Composite => None,
    };
    found.ok_or_else(|| not_offered(engine))
}

/// The log-likelihood of all the series together, for a model whose search has maximised a composite one.
pub fn full_log_likelihood<D: Parametrised>(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
) -> Result<f64> {
    if let Some(recursion) = D::engines(spec).dense
        && let Some(found) = dense::low_rank_log_likelihood(recursion, spec, columns, values)
    {
        return Ok(found);
    }
    log_likelihood(&MultivariateProcess::<D>::new(spec.clone(), values, &[]), &spec.data(columns))
}
