//! Reference fits from an independent implementation, and published benchmarks.

use std::path::Path;

use serde_json::Value;

use crate::{built_in, run_in, shared};

fn parameter<'a>(fit: &'a Value, name: &str) -> &'a Value {
    fit["parameters"]
        .as_array()
        .unwrap()
        .iter()
        .find(|parameter| parameter["name"] == name)
        .unwrap()
}

/// The reference takes sample means as known. So this fits the errors themselves, with a mean of zero.
fn with_known_means(folder: &Path, arguments: &str, fit: &Value) -> Value {
    let paths = run_in(folder, &format!("filter {arguments}"), b"").out;
    let count = fit["series"].as_array().unwrap().len();
    let errors = paths.lines().skip(1).map(|line| {
        let cells: Vec<f64> = line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
        cells
            .chunks(3)
            .take(count)
            .map(|own| (own[1] * own[2]).to_string())
            .collect::<Vec<_>>()
            .join(",")
            + "\n"
    });
    let model = &arguments[arguments.find("--model").unwrap()..];
    run_in(
        folder,
        &format!("fit - --returns --mean zero --json {model}"),
        errors.collect::<String>().as_bytes(),
    )
    .json()
}

fn check(folder: &Path, entries: &str) {
    for entry in serde_json::from_str::<Vec<Value>>(entries).unwrap() {
        let arguments = entry["args"].as_str().unwrap();
        let fit = |more: &str| run_in(folder, &format!("fit --json {arguments} {more}"), b"");
        let listed = entry["log_likelihood"].as_f64().unwrap();
        let values = entry["parameters"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| format!("--set {name}={value} "));
        let (evaluated, fitted) = (fit(&values.collect::<String>()), fit(""));
        assert!(
            (evaluated.number("log_likelihood") - listed).abs() < 1e-3,
            "{arguments}: {}",
            evaluated.out
        );
        assert!(
            fitted.status == 0 && fitted.number("log_likelihood") > listed - 1e-3,
            "{arguments}: {}",
            fitted.out
        );
        for (estimator, errors) in entry["std_errors"].as_object().into_iter().flatten() {
            let mut found = fit(&format!("--covariance {estimator}")).json();
            if estimator == "sandwich"
                && found["means"].as_array().is_some_and(|means| !means.is_empty())
            {
                found = with_known_means(folder, arguments, &found);
            }
            for (name, error) in errors.as_object().unwrap() {
                let ratio = parameter(&found, name)["std_error"].as_f64().unwrap()
                    / error.as_f64().unwrap();
                assert!(
                    (ratio - 1.0).abs() < 1e-3,
                    "{arguments}: the {estimator} error of {name} is off by {ratio}"
                );
            }
        }
    }
}

#[test]
fn the_fits_of_the_built_in_data_hold() {
    check(&built_in(), include_str!("reference.json"));
}

#[test]
#[ignore = "needs ../shared"]
fn all_reference_fits_hold() {
    check(&shared(), &std::fs::read_to_string(shared().join("reference.json")).unwrap());
}

/// Fiorentini, Calzolari and Panattoni (1996).
#[test]
#[ignore = "needs ../shared"]
fn the_garch_benchmark_matches_to_five_digits() {
    let published = [
        ("sandwich", "estimate", [-0.00619041, 0.0107613, 0.153134, 0.805974]),
        ("hessian", "std_error", [0.00846212, 0.00285271, 0.0265228, 0.0335527]),
        ("opg", "std_error", [0.00843359, 0.00132298, 0.0139737, 0.0165604]),
        ("sandwich", "std_error", [0.00918935, 0.00649319, 0.0535317, 0.0724614]),
    ];
    for (estimator, key, values) in published {
        let fit = run_in(
            &shared(),
            &format!("fit data/dem2gbp.csv --model garch --json --covariance {estimator}"),
            b"",
        )
        .json();
        for (name, value) in ["mu", "omega", "alpha1", "beta1"].into_iter().zip(values) {
            let found = parameter(&fit, name)[key].as_f64().unwrap();
            assert!(
                (found / value - 1.0).abs() < 1e-5,
                "{estimator} {key} of {name}: {found} against {value}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_maxima_that_peers_miss_are_reached() {
    let cases = [
        ("data/nasdaq.csv --dist skew-t --leverage --mean zero --components 2", -5573.48),
        ("data/dow30.csv --column MRK --model garch", -10995.70),
        ("data/gold_stocks_bonds.csv --model bekk --mean zero --start first", 75273.42),
        ("data/dow30.csv --model dcc", -293488.70),
    ];
    for (arguments, best) in cases {
        let fit = run_in(&shared(), &format!("fit --json {arguments}"), b"");
        assert!(
            fit.status == 0 && fit.number("log_likelihood") >= best,
            "{arguments}: {}",
            fit.out
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn an_overflow_in_a_trial_step_does_not_abort_the_fit() {
    let text = std::fs::read_to_string(shared().join("data/dem2gbp.csv")).unwrap();
    let rows = text.lines().skip(773).take(500).collect::<Vec<_>>().join("\n");
    let fit = crate::pipe("fit - --model egarch --dist t --mean arma:1,0", rows);
    assert_eq!(fit.status, 0, "{}{}", fit.out, fit.err);
}

/// D'Innocenzo's Table 4.3, as corrected. Its returns are not in percent.
#[test]
#[ignore = "needs ../shared"]
fn egas_fits_the_two_banks() {
    for (dist, best, rho) in [("normal", 25937.21, 0.764), ("t", 26662.03, 0.780)] {
        let arguments = format!(
            "fit data/stocks.csv --column JPM --column BAC --from 2000-10-02 --to 2018-12-31 --model egas --dist {dist} --json"
        );
        let fit = run_in(&shared(), &arguments, b"");
        let found = fit.number("log_likelihood") + 2.0 * fit.number("observations") * 100_f64.ln();
        assert!((found - best).abs() < 0.01, "{found}");
        assert!(
            (parameter(&fit.json(), "R[2,1]")["estimate"].as_f64().unwrap() - rho).abs() < 1e-3
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_hard_fit_is_reached() {
    for row in std::fs::read_to_string(shared().join("hard_fits.csv")).unwrap().lines().skip(1) {
        let (arguments, best) = row.split_once(',').unwrap();
        let fit = run_in(&shared(), &format!("fit --json {arguments}"), b"");
        let is_reached = fit.number("log_likelihood") > best.parse::<f64>().unwrap() - 0.01;
        assert!(fit.status == 0 && is_reached, "{arguments}: {}", fit.out);
    }
}
