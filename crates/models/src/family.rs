//! What each family of models provides, and which family a model belongs to.

use std::borrow::Cow;
use std::sync::Arc;

use estimation::{Estimates, Space};

use crate::data::{Names, fold};
use crate::process::Process;
use crate::{Data, Error, Model, Result, one};

/// What estimation finds.
pub(crate) struct Estimated {
    pub(crate) estimates: Estimates,
    /// Start-up values and other sample statistics, which stay as they are on later data.
    pub(crate) constants: Vec<f64>,
    pub(crate) warnings: Vec<String>,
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
pub(crate) fn all_set(
    mut space: Space,
    defaults_to_zero: impl Fn(&str) -> bool,
) -> Result<Estimates> {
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
    Ok(Estimates::given(&space))
}

pub(crate) fn check_counts(found: (usize, usize), expected: (usize, usize)) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    let (values, constants) = expected;
    Err(Error::Data(format!("the model needs {values} parameters and {constants} start-up values")))
}

/// Refuses data that cannot identify `free` parameters, and warns of data that barely can.
pub(crate) fn check_sample(data: &Data, free: usize) -> Result<Vec<String>> {
    let (count, mut warnings) = (data.observed(), Vec::new());
    let needed = if free == 0 { 1 } else { (4 * free).div_ceil(data.series().len()).max(20) };
    if count < needed {
        let names = data.series().join(", ");
        return Err(Error::Data(format!(
            "too few observations of {names}: there are {count}, and this model needs {needed}"
        )));
    }
    if free == 0 {
        return Ok(warnings);
    }
    if count < 100 {
        warnings.push(format!(
            "there are only {count} observations, so estimates and standard errors are unreliable"
        ));
    }
    for (name, column) in data.series().iter().zip(data.columns()) {
        let observed: Cow<[f64]> = match count == column.len() {
            true => column.into(),
            false => {
                (0..column.len()).filter(|&t| data.periods(t) > 0).map(|t| column[t]).collect()
            }
        };
        let low = fold(&observed, f64::MAX, |x| x, |low, x| if x < low { x } else { low });
        let high = fold(&observed, f64::MIN, |x| x, |high, x| if x > high { x } else { high });
        if high - low <= 1e-11 * high.abs() {
            return Err(Error::Data(format!(
                "\"{name}\" is constant, so it has no volatility to model"
            )));
        }
        if !(1e-30..1e30).contains(&(high - low)) {
            return Err(Error::Data(format!(
                "\"{name}\" has a range of {:e}, outside 1e-30 to 1e30",
                high - low
            )));
        }
        let zeros = 100 * observed.iter().filter(|&&x| x == 0.0).count() / count;
        if zeros >= 25 {
            warnings.push(format!(
                "{zeros}% of \"{name}\" is exactly zero, as for a pegged rate or a thinly traded stock. \
                 A continuous law fits that badly, and the likelihood may have no maximum"
            ));
        }
    }
    Ok(warnings)
}
