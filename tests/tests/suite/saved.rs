//! Saved fits: exact round trips, the samples of each format, and damage.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use models::*;
use rand::RngExt;

use crate::risk::all;

#[test]
fn every_model_round_trips_exactly() {
    for (_, truth, series) in all() {
        let fit = truth.fit(truth.specify(series).unwrap().simulate(300, 1).unwrap()).unwrap();
        let text = serde_json::to_string(&fit).unwrap();
        let loaded: Fit = serde_json::from_str(&text).unwrap();
        assert_eq!(
            (serde_json::to_string(&loaded).unwrap(), loaded.next_volatility()),
            (text, fit.next_volatility())
        );
    }
}

/// The samples of every format, in a fixed order.
fn samples() -> Vec<PathBuf> {
    let list = |folder: PathBuf| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let formats = list(Path::new(env!("CARGO_MANIFEST_DIR")).join("saved"));
    let mut paths: Vec<PathBuf> = formats.flat_map(list).collect();
    paths.sort();
    assert!(paths.len() > 20);
    paths
}

/// The released command gave these means, variances and values at risk, from each sample alone.
#[test]
fn the_samples_forecast_as_they_did_when_they_were_saved() {
    let released: BTreeMap<String, [f64; 3]> =
        serde_json::from_str(include_str!("saved_forecasts.json")).unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("saved");
    for (name, [mean, variance, value_at_risk]) in released {
        let fit = Fit::load(folder.join(&name)).unwrap_or_else(|error| panic!("{error}"));
        let step = fit.forecast(1).unwrap().at_level(0.01).unwrap().steps.remove(0);
        crate::close(step.mean, mean, 1e-9);
        crate::close(step.variance.unwrap() / variance, 1.0, 1e-9);
        crate::close(step.value_at_risk, value_at_risk, 1e-9 + 4.0 * step.value_at_risk_error);
    }
}

#[test]
fn every_model_has_a_sample_in_the_second_format() {
    let second = samples().into_iter().filter(|path| path.parent().unwrap().ends_with("v2"));
    let kinds: Vec<Kind> = second.map(|path| Fit::load(path).unwrap().model().kind()).collect();
    for kind in Kind::ALL {
        assert!(kinds.contains(kind), "{kind}");
    }
}

/// The built-in data that a sample was fitted to, unless it was fitted to a part of them or to other columns too.
fn data_of(fit: &Fit) -> Option<Data> {
    let names: Vec<&str> = fit.series().iter().map(String::as_str).collect();
    let data = match fit.treatment() {
        _ if fit.model().kind() == Kind::TLocation => samples::us_macro(&names),
        Treatment::Prices => samples::ecb(&names),
        Treatment::Differences => Data::from_differences(samples::ecb_prices(&names).unwrap()),
        _ => Data::new(samples::ecb_prices(&names).unwrap()),
    };
    data.ok().filter(|data| data.len() < fit.observations() + 30)
}

#[test]
fn the_samples_reproduce_their_fits() {
    let mut checked = 0;
    for path in samples() {
        let fit = Fit::load(&path).unwrap();
        let Some(data) = data_of(&fit) else { continue };
        let again = fit.apply(data).unwrap();
        assert!((again.log_likelihood() - fit.log_likelihood()).abs() < 1e-6, "{path:?}");
        crate::close(again.next_volatility()[0], fit.next_volatility()[0], 1e-9);
        checked += 1;
    }
    assert!(checked >= 80, "{checked}");
}

#[test]
fn a_flag_that_is_saved_as_false_is_off() {
    let fit = Dcc::new().composite().fit(samples::ecb(&["USD", "JPY"]).unwrap()).unwrap();
    let text = serde_json::to_string(&fit).unwrap();
    let edited = text.replace("\"composite\":true", "\"composite\":false");
    assert_ne!(edited, text);
    assert_eq!(serde_json::from_str::<Fit>(&edited).unwrap().model(), &Dcc::new());
}

/// `SCOREVOL_FUZZ` sets the number of damaged copies of each sample.
#[test]
fn damage_gives_an_error_or_a_usable_fit_but_never_a_panic() {
    let rounds = std::env::var("SCOREVOL_FUZZ").map_or(60, |count| count.parse().unwrap());
    let (mut stream, mut refused) = (estimation::monte_carlo::stream(1, 0), 0);
    let junk = ["0", "-1", "1e308", "99999999999", "null", "[]", "\"bekk\"", "2", "-0.5", "", "{}"];
    for path in samples() {
        let text = std::fs::read_to_string(path).unwrap();
        for _ in 0..rounds {
            let mut parts: Vec<String> =
                text.split_inclusive([':', ',', '[', ']']).map(str::to_owned).collect();
            let at = stream.random_range(0..parts.len() - 1);
            parts[at] = format!(
                "{}{}",
                junk[stream.random_range(0..junk.len())],
                &parts[at][parts[at].len() - 1..]
            );
            match serde_json::from_str::<Fit>(&parts.concat()) {
                Ok(fit) => {
                    assert!(!fit.to_string().is_empty());
                    _ = fit.forecast(2).and_then(|forecast| forecast.paths(40).at_level(0.25));
                }
                Err(_) => refused += 1,
            }
        }
        let newer = serde_json::from_str::<Fit>(&text.replace("\"version\":", "\"version\":9"));
        assert!(newer.unwrap_err().to_string().contains("newer scorevol"));
    }
    assert!(refused > rounds);
}
