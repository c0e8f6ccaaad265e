//! What a multivariate model's file gives to the catalogue.

use model_core::data::Names;
use model_core::fitting::Estimator;
use model_core::margin::MarginBuilder;
use model_core::spec::Description;
use model_core::{Result, Specification};

use crate::spec::FactorFit;

pub struct Entry {
    pub description: Description,
    pub method: Method,
}

type Built = Result<Box<dyn Estimator>>;

/// How a model is estimated. The catalogue supplies any univariate model that it needs.
pub enum Method {
    /// In two steps: the margins, and then their correlations. The arguments are the model, the names of the series,
    /// the model of each margin, and what builds a margin's estimator.
    Correlation(fn(&Specification, &Names, Specification, MarginBuilder) -> Built),
    /// All its parameters are estimated together, starting from a GARCH fit of each factor.
    Factors(fn(&Specification, &Names, FactorFit) -> Built),
    /// All its parameters are estimated together.
    Whole(fn(&Specification, &Names) -> Built),
}
