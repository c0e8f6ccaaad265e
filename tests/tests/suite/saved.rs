//! Saved fits: exact round trips, the samples of each format, and damage.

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
    assert!(paths.len() >= Kind::ALL.len());
    paths
}

/// The samples were fitted to the built-in data. They must load in every later release.
#[test]
fn the_samples_load_and_reproduce_their_fits() {
    for path in samples() {
        let fit = Fit::load(path).unwrap();
        let kind = fit.model().kind();
        let names: Vec<&str> = fit.series().iter().map(String::as_str).collect();
        let again = fit
            .apply(
                if kind == Kind::TLocation {
                    samples::us_macro(&names)
                } else {
                    samples::ecb(&names)
                }
                .unwrap(),
            )
            .unwrap();
        crate::close(again.log_likelihood(), fit.log_likelihood(), 1e-6);
        crate::close(again.next_volatility()[0], fit.next_volatility()[0], 1e-9);
    }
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
                    _ = fit.forecast(2).and_then(|forecast| forecast.paths(40).prospects(0.25));
                }
                Err(_) => refused += 1,
            }
        }
        let newer = serde_json::from_str::<Fit>(&text.replace("\"version\":", "\"version\":9"));
        assert!(newer.unwrap_err().to_string().contains("newer scorevol"));
    }
    assert!(refused > rounds);
}
