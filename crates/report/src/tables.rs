//! The tables of estimates and tests.

use models::internal::{p_value, significant};
use models::{Diagnostic, Estimate, Fit};

use super::html::{section, table};

/// Longer tables of shared parameters are cut, and `--json` has the rest.
const MOST_ROWS: usize = 60;

fn std_error(parameter: &Estimate, digits: u8) -> String {
    match parameter.std_error() {
        Some(error) => significant(error, digits),
        None if parameter.is_fixed() => "fixed".into(),
        None if parameter.is_at_bound() => "on a bound".into(),
        None => "none".into(),
    }
}

/// The table of estimates. With several series, it has only the parameters that belong to no single
/// series.
pub(super) fn estimates(fit: &Fit) -> String {
    let shared = if fit.series().len() > 1 {
        let (shared, _) = fit.parameters_by_series();
        shared
    } else {
        fit.estimates().clone()
    };
    let mut parameters: Vec<&Estimate> = shared.parameters().iter().collect();
    let mut about = format!(
        "Log-likelihood {:.2}, AIC {:.1}, BIC {:.1}. Standard errors: {}.",
        fit.log_likelihood(),
        fit.aic(),
        fit.bic(),
        fit.estimates().estimator().name()
    );
    parameters.sort_by_key(|parameter| parameter.name().starts_with('R'));
    if parameters.len() > MOST_ROWS {
        about +=
            &format!(" These are {MOST_ROWS} of {}, with correlations last.", parameters.len());
    }
    let row = |parameter: &&Estimate| {
        let value = significant(parameter.value(), 5);
        let p = parameter.p_value().map(p_value);
        [parameter.name().to_owned(), value, std_error(parameter, 3), p.unwrap_or_default()]
    };
    let rows = parameters.iter().take(MOST_ROWS).map(row);
    section(
        "Estimates",
        &about,
        false,
        &table(&["parameter", "estimate", "std. error", "p-value"], rows),
    )
}

/// A row for each series, if they have parameters of their own.
pub(super) fn margins(fit: &Fit) -> String {
    let (_, own) = fit.parameters_by_series();
    if own.len() < 2 || own[0].is_empty() {
        return String::new();
    }
    let header: Vec<&str> =
        ["series"].into_iter().chain(own[0].iter().map(|&(name, _)| name)).collect();
    let cell = |(_, parameter): &(&str, &Estimate)| {
        format!("{} ({})", significant(parameter.value(), 3), std_error(parameter, 2))
    };
    let rows = fit.series().iter().zip(&own).map(|(name, own)| {
        [name.clone()].into_iter().chain(own.iter().map(cell)).collect::<Vec<_>>()
    });
    section("Each series", "Estimates, with their standard errors.", true, &table(&header, rows))
}

pub(super) fn tests(title: &str, about: &str, diagnostics: &[Diagnostic]) -> String {
    let header = ["test", "statistic", "p-value", "simulated"];
    let width =
        3 + usize::from(diagnostics.iter().any(|found| found.test.simulated_p_value().is_some()));
    let rows = diagnostics.iter().map(|Diagnostic { label, test, .. }| {
        let simulated = test.simulated_p_value().map(p_value).unwrap_or_default();
        [label.clone(), format!("{:.2}", test.statistic()), p_value(test.p_value()), simulated]
            [..width]
            .to_vec()
    });
    if diagnostics.is_empty() {
        String::new()
    } else {
        section(title, about, false, &table(&header[..width], rows))
    }
}

pub(super) fn diagnostics(fit: &Fit) -> models::Result<String> {
    let about = "A small p-value rejects the test's hypothesis, such as that no pattern is left in the residuals.";
    Ok(tests("Tests", about, &fit.diagnostics()?))
}
