//! The library, used as an outsider would.

mod absurd;
mod bad_input;
mod comparisons;
mod custom;
mod front_end;
mod gaps;
mod holes;
mod hypotheses;
mod independent;
mod invariants;
mod invertibility;
mod maxima;
mod model_choice;
mod moments;
mod more_models;
mod one_series;
mod plain_loops;
mod portfolio;
mod real_data;
mod regressions;
mod risk;
mod saved;
mod sectors;
mod several;
mod spillover;
mod warnings;

use models::{Data, Fit, Kind, Model, Series, WarningCode, samples};

const TWO_MARGINS: &str = "y1.mu=0.05 y1.omega=0.05 y1.alpha1=0.1 y1.beta1=0.85 \
                           y2.mu=0 y2.omega=0.1 y2.alpha1=0.08 y2.beta1=0.87";

fn ecb(currency: &str) -> Vec<f64> {
    samples::ecb(&[currency]).unwrap().columns().next().unwrap().to_vec()
}

/// A window of some exchange rates' returns.
fn rates(currencies: &[&str], rows: std::ops::Range<usize>) -> Data {
    samples::ecb(currencies).unwrap().window(rows)
}

fn warns(fit: &Fit, code: WarningCode) -> bool {
    fit.warning_codes().contains(&code)
}

/// The models of one series that need no other column.
fn models_of_returns_alone() -> impl Iterator<Item = Kind> {
    let needs_more = |kind: &Kind| {
        kind.is_joint() || kind.options().any(|name| ["realised", "slow"].contains(&name))
    };
    Kind::ALL.iter().copied().filter(move |kind| !needs_more(kind))
}

/// Sets parameters from text such as `omega=0.1 alpha1=0.2`.
fn at(model: Model, values: &str) -> Model {
    pairs(values).fold(model, |model, (name, value)| model.set(name, value))
}

fn pairs(values: &str) -> impl Iterator<Item = (&str, f64)> {
    values
        .split_whitespace()
        .map(|pair| pair.split_once('=').unwrap())
        .map(|(name, value)| (name, value.parse().unwrap()))
}

fn column(fit: &Fit, name: &str) -> Vec<f64> {
    fit.paths().unwrap().column(name).unwrap().into_iter().flatten().collect()
}

/// Percent log returns as prices, without the rows that `is_missing` picks.
fn prices(returns: &[f64], is_missing: impl Fn(usize) -> bool) -> Data {
    let levels = [0.0].iter().chain(returns).scan(0.0, |level, y| {
        *level += y / 100.0;
        Some(f64::exp(*level))
    });
    Data::from_prices([Series::with_missing(
        "y",
        levels.enumerate().map(|(t, x)| (!is_missing(t)).then_some(x)),
    )])
    .unwrap()
}

#[track_caller]
fn close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} against {expected}");
}

/// Simulates a model, fits it from scratch, and finds each true value within four standard errors.
fn recovers(model: &Model, truth: &str, series: usize, length: usize) {
    let sample = at(model.clone(), truth).specify(series).unwrap().simulate(length, 1).unwrap();
    let fit = model.fit(&sample).unwrap();
    assert!(fit.estimates().converged(), "{fit}");
    for (name, value) in pairs(truth) {
        let estimate = fit.estimates().get(name).unwrap();
        let error = estimate.std_error().unwrap_or_else(|| panic!("{name} has no error in {fit}"));
        assert!(
            (estimate.value() - value).abs() < 4.0 * error,
            "{name} should be {value} in {fit}"
        );
    }
}
