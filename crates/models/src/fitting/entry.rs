//! What a model's file gives to the catalogue.

use super::estimator::Estimator;
use super::one::Volatility;
use crate::data::Names;
use crate::spec::Description;
use crate::{Model, Result};

pub(crate) struct Entry {
    pub(crate) description: Description,
    pub(crate) method: Method,
}

type Boxed = Result<Box<dyn Estimator>>;

/// How a model is estimated.
pub(crate) enum Method {
    /// It is a volatility equation, which combines with every mean and law.
    Equation(&'static dyn Volatility),
    /// It models the correlations of margins, which have this model and this equation.
    Correlation(fn(&Model, &Names, Model, &'static dyn Volatility) -> Boxed),
    /// All its parameters are estimated together.
    Whole(fn(&Model, &Names) -> Boxed),
}
