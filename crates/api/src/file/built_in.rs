//! The rates that stand in when no file is given.

use models::{Error, Fit, Model, Result, Series, samples};

pub(super) const NAME: &str = "built-in euro rates (European Central Bank)";

/// The rates that a model takes if no column is named.
pub(super) fn usual_columns(model: Option<&Model>) -> &'static [&'static str] {
    let Some(model) = model.filter(|model| model.takes_several()) else { return &["USD"] };
    // A score-driven correlation is of two series only.
    if model.chosen_options().iter().any(|(name, _)| *name == "dynamic-correlation") {
        &["USD", "JPY"]
    } else {
        &["USD", "JPY", "GBP"]
    }
}

/// What a saved fit notes about where its data came from.
pub(super) fn source_entry(is_built_in: bool) -> (String, String) {
    ("source".into(), if is_built_in { "built-in" } else { "file" }.into())
}

/// Whether a fit's last prices are those of its series on some date of the built-in rates.
fn ends_on_the_rates(fit: &Fit) -> bool {
    let names: Vec<&str> = fit.series().iter().map(String::as_str).collect();
    let (Ok(rates), Some(last)) = (samples::ecb_prices(&names), fit.last_prices()) else {
        return false;
    };
    let rates: Vec<Vec<Option<f64>>> =
        rates.iter().map(|rate| Series::values(rate).collect()).collect();
    (0..rates[0].len())
        .any(|row| rates.iter().zip(last).all(|(rate, &price)| rate[row] == Some(price)))
}

/// Refuses to run a fit of other data over the built-in rates.
///
/// A fit that was saved in format 1, or by the library, does not say where its data came from. Such a fit is
/// recognised by its last prices.
pub(super) fn check_fitted_to(fit: &Fit) -> Result<()> {
    if fit.reading().contains(&source_entry(true)) || ends_on_the_rates(fit) {
        return Ok(());
    }
    Err(Error::Usage(format!(
        "this needs data, and the saved fit of {} is not one of the built-in rates. Name the FILE to run it over",
        fit.series().join(", ")
    )))
}
