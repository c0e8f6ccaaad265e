//! The rates that stand in when no file is given.

use models::{Fit, Series, samples};

use crate::failure::{Failure, Result};

pub(super) const NAME: &str = "built-in euro rates (European Central Bank)";

/// The first of these, or as many as a joint model takes.
pub(super) const USUAL: [&str; 3] = ["USD", "JPY", "GBP"];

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

/// Refuses to run a fit of other data over the rates. One that does not say where its data came from,
/// as those of format 1 and of the library do not, is known by its last prices.
pub(super) fn check_fitted_to(fit: &Fit) -> Result {
    if fit.reading().contains(&source_entry(true)) || ends_on_the_rates(fit) {
        return Ok(());
    }
    Err(Failure::Usage(format!(
        "this needs data, and the saved fit of {} is not one of the built-in rates. Name the FILE to run it over",
        fit.series().join(", ")
    )))
}
