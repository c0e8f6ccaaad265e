//! What a univariate model's file gives to the catalogue.

use model_core::data::Names;
use model_core::fitting::Estimator;
use model_core::spec::Description;
use model_core::{Result, Specification};

use crate::fitting::{ResolvedSpec, Volatility};

pub struct Entry {
    pub description: Description,
    pub method: Method,
}

/// How a model is estimated.
pub enum Method {
    /// The model is a volatility equation, which combines with every mean and distribution.
    Equation(&'static dyn Volatility),
    /// The model has an estimator of its own.
    Whole(fn(&Specification, &Names) -> Result<Box<dyn Estimator>>),
}

impl Entry {
    /// What estimates the model with these options, on data with these columns.
    pub fn estimator(&self, model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
        match self.method {
            Method::Equation(equation) => Ok(Box::new(ResolvedSpec::new(model, names, equation)?)),
            Method::Whole(build) => build(model, names),
        }
    }
}
