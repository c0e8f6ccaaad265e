//! `scorevol fit`

use models::{Fit, Test};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::fitting::FitArgs;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

pub(super) fn test_json(test: Option<&Test>) -> Value {
    json!({
        "statistic": test.map(Test::statistic),
        "degrees_of_freedom": test.map(Test::degrees_of_freedom),
        "p_value": test.map(Test::p_value),
    })
}

pub(super) fn fit_json(fit: &Fit) -> Value {
    let estimates = fit.estimates();
    let parameters = estimates.parameters().iter().map(|parameter| {
        json!({
            "name": parameter.name(),
            "estimate": parameter.value(),
            "std_error": parameter.std_error(),
            "p_value": parameter.p_value(),
            "fixed": parameter.is_fixed(),
            "at_bound": parameter.is_at_bound(),
        })
    });
    let diagnostics = fit.diagnostics().unwrap_or_default().into_iter();
    json!({
        "model": fit.model().kind().name(),
        "description": fit.title(),
        "series": fit.series(),
        "observations": fit.observations(),
        "gaps": fit.gaps(),
        "log_likelihood": fit.log_likelihood(),
        "aic": fit.aic(),
        "bic": fit.bic(),
        "converged": estimates.converged(),
        "iterations": estimates.iterations(),
        "fit_seconds": fit.seconds(),
        "covariance": estimates.estimator().name(),
        "parameters": parameters.collect::<Value>(),
        "means": fit.means(),
        "persistence": fit.persistence(),
        "half_life": fit.half_life(),
        "next_volatility": fit.next_volatility(),
        "tests": diagnostics.map(|diagnostic| (diagnostic.key, test_json(Some(&diagnostic.test)))).collect::<Value>(),
        "warnings": fit.warnings(),
    })
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        // The diagnostics are part of the text, so it is made in parallel too.
        let batch = self.fit.fit_and(|fit| {
            Ok(if self.json {
                (fit_json(fit), String::new())
            } else {
                (Value::Null, fit.to_string())
            })
        })?;
        batch.print(self.json, |_, _, made| made.0.clone(), |_, _, made| made.1.clone())
    }
}
