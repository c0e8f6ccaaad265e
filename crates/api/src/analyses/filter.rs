//! What the filter predicted for each observation.

use models::{Data, Error, Fit, Model, Result};
use serde::Deserialize;

use super::analysis::{Analysis, by_observation, dry_run};
use crate::answer::{Answer, Array, Table};
use crate::fitted::Fitted;

/// The table `paths`: each observation's predicted mean and volatility, its standardised residual, and the
/// model's own paths.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// Only the mean correlation, or with groups the means within and between groups.
    pub mean_correlations: bool,
    /// Only the volatilities, when the first volatility is multiplied by each of these factors.
    pub first_volatility: Option<Vec<f64>>,
}

impl Analysis for Filter {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let paths = match (self.mean_correlations, &self.first_volatility) {
            (false, None) => fit.paths()?,
            (true, None) => fit.mean_correlations()?,
            (false, Some(factors)) => fit.volatilities_from(factors)?,
            (true, Some(_)) => {
                let text = "pass `mean-correlations` or `first-volatility=`, not both";
                return Err(Error::Usage(text.into()));
            }
        };
        Ok(by_observation(fit, Table::of_library("paths", paths))?.into())
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        let has_options = self.mean_correlations || self.first_volatility.is_some();
        if has_options { dry_run(self, model, data) } else { Ok(()) }
    }
}

fn matrices(name: &'static str, fit: &Fit, values: Vec<f64>) -> Answer {
    let size = fit.series().len();
    Array { name, shape: vec![values.len() / (size * size), size, size], values }.into()
}

/// The T × N × N array `covariances`, of each observation's predicted covariance matrix.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Covariances {}

impl Analysis for Covariances {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        Ok(matrices("covariances", fitted.fit(), fitted.fit().covariances()?))
    }
}

/// The T × N × N array `correlations`, of each observation's predicted correlation matrix.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Correlations {}

impl Analysis for Correlations {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        Ok(matrices("correlations", fitted.fit(), fitted.fit().correlations()?))
    }
}
