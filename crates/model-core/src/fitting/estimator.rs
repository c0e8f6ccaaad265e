//! What turns a model and data into estimates, and estimates into a process.

use estimation::internal::ProblemExt;
use std::sync::Arc;

use estimation::{Estimates, Matrix, Problem};

use super::declaration::{Declaration, ModelParameter};
use crate::process::{Path, Process, log_likelihood};
use crate::warning::Warnings;
use crate::{Data, Error, Result, Specification};

/// What estimation finds.
pub struct Estimated {
    pub estimates: Estimates,
    /// Start-up values and other sample statistics, which stay as they are on later data.
    pub constants: Vec<f64>,
    pub warnings: Warnings,
    /// What the search has already seen of the filtered path.
    pub path: Option<Path>,
}

impl Estimated {
    pub fn new(estimates: Estimates, constants: Vec<f64>, warnings: Warnings) -> Self {
        Self { estimates, constants, warnings, path: None }
    }

    /// Values that were set, for a model without data.
    pub fn given(point: &Declaration, constants: Vec<f64>) -> Self {
        let named = point.names().map(str::to_owned).zip(point.start.iter().copied());
        Self::new(Estimates::given(named), constants, Warnings::default())
    }
}

/// The likelihood's derivatives with respect to the parameters themselves, and not to the search's coordinates.
pub struct Derivatives {
    /// A row for each observation.
    pub scores: Matrix,
    pub hessian: Matrix,
}

impl Derivatives {
    /// Of a problem over a [plain space](Declaration::plain_space).
    pub fn of(problem: &mut Problem, values: &[f64]) -> Result<Self> {
        let objective = problem.at(values)?;
        Ok(Self { scores: objective.scores(), hessian: objective.hessian() })
    }
}

/// A model whose options have been checked.
pub trait Estimator: Send + Sync {
    /// The parameters. Their bounds and starting values suit the data, or without any a variance of 1.
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>>;

    /// `warm` is a point near the maximum, from which one search is enough.
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated>;

    /// The values that are set, with start-up values that suit them.
    fn specify(&self) -> Result<Estimated>;

    /// Fails unless there are as many values and constants as the model has.
    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>>;

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives>;

    /// Sample means that count in AIC and BIC but are not among the parameters.
    fn means<'a>(&self, _constants: &'a [f64]) -> &'a [f64] {
        &[]
    }

    /// The number of parameters that come from sample moments in place of the search. They count in AIC and BIC.
    fn targeted_parameters(&self) -> usize {
        0
    }

    /// The null hypothesis of the test of no spillover, if the model has that test.
    fn without_spillover(&self) -> Option<Specification> {
        None
    }
}

/// Makes every point fail once the work is cancelled, which ends a search within one step.
pub fn watch_for_cancel(model: &Specification, problem: &mut Problem) {
    if let Some(cancel) = model.interrupt.0.clone() {
        problem.guard(move |_| !cancel.is_cancelled());
    }
}

/// Names the row at which a model fails at the values that a user starts it from.
pub fn check_start(process: &dyn Process, data: &Data) -> Result<()> {
    log_likelihood(process, data).map(drop).map_err(|error| match error {
        Error::Value { series, row, problem } => {
            let problem = format!("at the starting values, {problem}");
            Error::Value { series, row, problem }
        }
        other => other,
    })
}

pub fn check_counts(found: (usize, usize), expected: (usize, usize)) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    let (values, constants) = expected;
    Err(Error::Data(format!("the model needs {values} parameters and {constants} start-up values")))
}
