//! What each family of models provides, and which family a model belongs to.

use std::sync::Arc;

use estimation::{Estimates, Space};

use crate::data::Names;
use crate::process::Process;
use crate::{Data, Error, Kind, Model, Result, one};

/// What estimation finds.
pub(crate) struct Estimated {
    pub(crate) estimates: Estimates,
    /// Start-up values and other sample statistics, which stay as they are on later data.
    pub(crate) constants: Vec<f64>,
    pub(crate) warnings: Vec<String>,
}

impl Estimated {
    /// Values that were set, for a model without data.
    pub(crate) fn given(named: Named, constants: Vec<f64>) -> Self {
        Self { estimates: Estimates::given(named), constants, warnings: Vec::new() }
    }
}

/// Values of parameters, by name.
pub(crate) type Named = Vec<(String, f64)>;

pub(crate) fn named(space: &Space, values: Vec<f64>) -> Named {
    space.parameters().iter().map(|parameter| parameter.name().to_owned()).zip(values).collect()
}

/// A model whose options have been checked.
pub(crate) trait Family {
    /// `warm` is a point near the maximum, from which one search is enough.
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated>;

    /// The values that are set, with start-up values that suit them.
    fn specify(&self) -> Result<Estimated>;

    /// Fails unless there are as many values and constants as the model has.
    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>>;

    /// Sample means that count in AIC and BIC but are not among the parameters.
    fn means<'a>(&self, _constants: &'a [f64]) -> &'a [f64] {
        &[]
    }
}

pub(crate) fn of(model: &Model, names: &Names) -> Result<Box<dyn Family>> {
    model.check(names)?;
    if model.kind.is_joint() {
        crate::several::family(model, names)
    } else if model.kind == Kind::Sv {
        Ok(Box::new(one::Stochastic(one::Spec::new(model, names)?)))
    } else {
        Ok(Box::new(one::Spec::new(model, names)?))
    }
}

/// Whether a name such as `A[2,1]` is that of an entry off the diagonal.
pub(crate) fn is_off_diagonal(name: &str) -> bool {
    name.strip_suffix(']')
        .and_then(|name| name.split_once('[')?.1.split_once(','))
        .is_some_and(|(row, column)| row != column)
}

/// Fixes the parameters that default to zero, and insists that the others are set.
pub(crate) fn all_set(mut space: Space, defaults_to_zero: impl Fn(&str) -> bool) -> Result<Named> {
    let free = space.parameters().iter().filter(|parameter| parameter.is_free());
    let (zero, missing): (Vec<String>, _) =
        free.map(|p| p.name().to_owned()).partition(|name| defaults_to_zero(name));
    if !missing.is_empty() {
        return Err(Error::Usage(format!(
            "these parameters need a value, as --set NAME=VALUE: {}",
            missing.join(", ")
        )));
    }
    zero.iter().try_for_each(|name| space.fix(name, 0.0))?;
    Ok(named(&space, space.natural(&[])))
}

pub(crate) fn check_counts(found: (usize, usize), expected: (usize, usize)) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    let (values, constants) = expected;
    Err(Error::Data(format!("the model needs {values} parameters and {constants} start-up values")))
}
