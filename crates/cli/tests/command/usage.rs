//! Commands, exit statuses and output formats.

use crate::{pipe, run, run_in};

#[test]
fn fit_alone_prints_the_table() {
    let table = run("fit").out;
    for part in [
        "European Central Bank",
        "taken to be prices",
        "-5465.2484",
        "theta1",
        "half-life",
        "next volatility",
    ] {
        assert!(table.contains(part), "{table}");
    }
}

#[test]
fn simulated_returns_feed_fit_and_filter() {
    let simulate = "simulate --model garch --set omega=0.05 --set alpha1=0.1 --set beta1=0.85 --length 900 --seed";
    let sample = run(&format!("{simulate} 3")).out;
    assert!(
        sample == run(&format!("{simulate} 3")).out && sample != run(&format!("{simulate} 4")).out
    );
    assert_eq!(pipe("fit - --model garch --json", &sample).number("observations"), 900.0);
    let paths = pipe("filter - --model garch", &sample).out;
    assert!(paths.starts_with("date,mean,volatility,residual") && paths.lines().count() == 901);
}

#[test]
fn results_are_the_same_for_any_number_of_threads() {
    let paths = |threads| {
        run(&format!("filter data/ecb.csv --from 2020-01-01 --model gjr --threads {threads}")).out
    };
    assert!(paths(1) == paths(3) && paths(1).contains("\n2020-01-02,"));
}

#[test]
fn wrong_usage_is_status_two() {
    run("fit --model nonesuch").fails(2, "garch, gjr");
    run("fit --column XYZ").fails(2, "USD, JPY");
    run("fit --model garch --long-memory").fails(2, "does not take --long-memory");
    run("fit --start backcast").fails(2, "does not take --start");
    run("fit --set phi1=1.5").fails(2, "phi1 = 1.5");
    run("simulate --model garch --gaps bind").fails(2, "--gaps");
}

#[test]
fn a_bad_column_does_not_stop_the_others() {
    let rows = models::samples::ECB
        .lines()
        .take(400)
        .map(|line| format!("{},2.5\n", line.split(',').take(2).collect::<Vec<_>>().join(",")));
    let fits = pipe("fit - --json", rows.collect::<String>().replacen("2.5", "PEG", 1));
    fits.fails(1, "\"PEG\" is constant");
    assert_eq!(fits.json()["series"][0], "USD");
}

#[test]
fn compare_ranks_by_bic_and_moments_reports_absence() {
    let lines = run("compare --from 2018-01-01 --json").out;
    let criteria: Vec<f64> = lines
        .lines()
        .map(|line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["bic"].as_f64().unwrap()
        })
        .collect();
    assert!(criteria.len() > 8 && criteria.is_sorted());
    let moments =
        run("moments --set omega=0 --set phi1=0.9 --set theta1=0.1 --set nu=3 --power 1 --json")
            .json();
    assert!(moments["kurtosis"].is_null() && moments["autocorrelations"][9].is_f64());
}

#[test]
fn a_closed_pipe_ends_quietly() {
    use std::process::{Command, Stdio};
    let mut child = Command::new(env!("CARGO_BIN_EXE_scorevol"))
        .arg("filter")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("error"));
}

#[test]
fn an_input_is_never_the_output() {
    let folder = tempfile::tempdir().unwrap();
    let (here, prices) = (|line| run_in(folder.path(), line, b""), folder.path().join("p.csv"));
    std::fs::write(&prices, models::samples::ECB).unwrap();
    assert_eq!(here("fit p.csv --column USD --save fit.json").status, 0);
    for line in [
        "fit p.csv --column USD --save ./p.csv",
        "backtest p.csv --column USD --window 6900 --output p.csv",
        "report p.csv --column USD --output p.csv",
        "report p.csv --load fit.json --output fit.json",
        "update fit.json p.csv --save p.csv",
    ] {
        here(line).fails(2, "is an input");
    }
    assert_eq!(std::fs::read_to_string(prices).unwrap(), models::samples::ECB);
}

#[test]
fn a_test_or_a_date_that_cannot_be_had_names_its_cause() {
    run("fit --model garch --wald alpha=0").fails(2, "among: mu, omega, alpha1, beta1");
    run("fit --test-lags 5000").fails(1, "needs 10000 observations");
    run("compare --model garch --without leverage").fails(2, "leverage is none");
    run("biplot --model ccc --date 2015-01-17").fails(1, "2015-01-16 or 2015-01-19");
    run("biplot --date soon").fails(2, "takes a date");
    run("anomalies --ellipsoid 3").fails(2, "from 5 to 2500");

    let repeated = run("fit --model garch --wald alpha1=0 --wald 2*alpha1=0 --json");
    repeated.fails(1, "follow from the others");
    assert!(repeated.json()["converged"] == true);
    assert!(repeated.json()["tests"]["wald"]["statistic"].is_null());
}

#[test]
fn the_exhaustive_search_of_a_bekk_goes_past_a_sharp_maximum() {
    let fit = "fit --model bekk --column SEK --column AUD --from 2008-11-03 --to 2012-09-21 --json";
    let [usual, exhaustive] = ["", "--exhaustive"].map(|more| run(&format!("{fit} {more}")));
    assert!(exhaustive.json()["converged"] == true);
    assert!(exhaustive.number("log_likelihood") > usual.number("log_likelihood") + 4.0);
}
