//! The log-likelihood of each observation, and its derivatives at the estimates.

use models::{Fit, Matrix, Result};
use serde::Deserialize;

use super::analysis::{Analysis, by_observation};
use crate::answer::{Answer, Labels, Table};
use crate::fitted::Fitted;

fn parameter_names(fit: &Fit) -> Vec<String> {
    fit.estimates().parameters().iter().map(|parameter| parameter.name().to_owned()).collect()
}

fn by_parameter(name: &'static str, fit: &Fit, matrix: &Matrix) -> Table {
    Table::new(name, parameter_names(fit), matrix.as_slice().to_vec())
}

/// The table `log_likelihoods`, of each observation's term. The term of a missing observation is zero.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LogLikelihoods {}

impl Analysis for LogLikelihoods {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let table = Table::new("log_likelihoods", ["log_likelihood"], fit.log_likelihoods()?);
        Ok(by_observation(fit, table)?.into())
    }
}

/// The table `scores`, with a row for each observation and a column for each parameter.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scores {}

impl Analysis for Scores {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        Ok(by_observation(fit, by_parameter("scores", fit, &fit.scores()?))?.into())
    }
}

/// The table `hessian`, of the derivatives of the summed scores.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Hessian {}

impl Analysis for Hessian {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let table = by_parameter("hessian", fit, &fit.hessian()?);
        Ok(table.labelled("parameter", Labels::Texts(parameter_names(fit))).into())
    }
}
