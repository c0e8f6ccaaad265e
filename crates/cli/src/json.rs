//! The JSON that several commands share.

use models::{Fit, Matrix, Test};
use serde_json::{Value, json};

pub(crate) fn test_json(test: Option<&Test>) -> Value {
    json!({
        "statistic": test.map(Test::statistic),
        "degrees_of_freedom": test.map(Test::degrees_of_freedom),
        "p_value": test.map(Test::p_value),
    })
}

pub(crate) fn fit_json(fit: &Fit) -> Value {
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
    let tests = diagnostics.map(|found| (found.key, test_json(Some(&found.test))));
    let mut object = json!({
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
        "tests": tests.collect::<Value>(),
        "warnings": fit.warnings(),
    });
    if let Ok(contraction) = fit.contraction() {
        object["contraction"] = contraction.into();
    }
    let durations = fit.expected_durations();
    if !durations.is_empty() {
        object["expected_durations"] = durations.into();
    }
    if fit.model().kind().is_joint() {
        object["dropped_dates"] = fit.data().ok().map(|data| data.dropped()).into();
        object["unconditional_covariance"] =
            fit.unconditional_covariance().as_ref().map(rows_json).into();
    }
    object
}

pub(crate) fn rows_json(matrix: &Matrix) -> Value {
    (0..matrix.rows()).map(|i| matrix.row(i)).collect()
}
