//! Whether stated probabilities are true: the sizes of tests, and the coverage of intervals.

use anyhow::Result;
use clap::ValueEnum;
use estimation::monte_carlo::{Experiment, Outcome, Stream};
use models::{Covariance, Data, Fit, Model, Series};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::shared;

const LEVEL: f64 = 0.05;
/// The normal distribution's 97.5% quantile.
const CRITICAL: f64 = 1.959_964;
const TESTS: [&str; 7] = [
    "kupiec",
    "independence",
    "christoffersen",
    "dynamic_quantile",
    "expected_shortfall",
    "acerbi_szekely",
    "berkowitz",
];

fn at(model: Model, values: &[(&str, f64)]) -> Model {
    values.iter().fold(model, |model, &(name, value)| model.set(name, value))
}

const GARCH: [(&str, f64); 4] = [("mu", 0.05), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];

/// Each test's two p-values, on a sample from the very model that makes the forecasts.
fn p_values(truth: &Model, days: usize, stream: &mut Stream) -> Result<Outcome> {
    let sample = truth.specify(1)?.simulate(250 + days, stream.random())?;
    let tests = truth.backtest(250).refit_every(days).seed(stream.random()).run(sample)?.tests();
    let of = |key: &str| tests.iter().find(|test| test.key == key).map(|found| found.test);
    Ok(TESTS
        .iter()
        .flat_map(|key| {
            [of(key).map(|test| test.p_value()), of(key).and_then(|test| test.simulated_p_value())]
        })
        .collect())
}

/// The share of the samples that have an outcome in which it holds.
fn share(outcomes: &[Outcome], position: usize, holds: impl Fn(f64) -> bool) -> String {
    let found: Vec<f64> = outcomes.iter().filter_map(|outcome| *outcome.get(position)?).collect();
    let count = found.iter().filter(|&&x| holds(x)).count();
    if found.is_empty() {
        String::new()
    } else {
        format!("{:.1}%", 100.0 * count as f64 / found.len() as f64)
    }
}

fn sizes() -> Result<()> {
    let truth = at(shared::model("garch dist=t")?, &GARCH).set("nu", 6.0);
    let run = |days| {
        Experiment::new("sizes", 2000, 1)
            .run(|stream| p_values(&truth, days, stream).unwrap_or_default())
    };
    let results = [run(250)?, run(1000)?];
    println!(
        "| test | `p_value`, 250 days | simulated | `p_value`, 1,000 days | simulated |\n|---|---|---|---|---|"
    );
    for (i, key) in TESTS.iter().enumerate() {
        let cells = results
            .iter()
            .flat_map(|found| [0, 1].map(|k| share(found.outcomes(), 2 * i + k, |p| p <= LEVEL)));
        println!("| `{key}` | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
    Ok(())
}

fn coverage() -> Result<()> {
    let aparch = [
        ("mu", 0.05),
        ("omega", 0.04),
        ("alpha1", 0.1),
        ("gamma1", 0.3),
        ("beta1", 0.88),
        ("delta", 0.8),
    ];
    let egarch =
        [("mu", 0.05), ("omega", 0.0), ("alpha1", 0.15), ("gamma1", -0.08), ("beta1", 0.96)];
    let ged = |nu| [&GARCH[..], &[("nu", nu)]].concat();
    let designs = [
        ("garch dist=ged", "ν = 0.8", ged(0.8)),
        ("garch dist=ged", "ν = 1", ged(1.0)),
        ("garch dist=ged", "ν = 1.5", ged(1.5)),
        ("aparch", "δ = 0.8", aparch.to_vec()),
        ("egarch", "", egarch.to_vec()),
    ];
    println!("\n| model | | T | default | `sandwich` |\n|---|---|---|---|---|");
    for ((name, about, values), length) in designs.iter().flat_map(|one| [(one, 2000), (one, 5000)])
    {
        let model = shared::model(name)?;
        let truth = at(model.clone(), values).specify(1)?;
        let distance = |fit: &Fit| {
            let mu = fit.estimates().get("mu").ok()?;
            Some(mu.std_error().map_or(f64::MAX, |error| (mu.value() - values[0].1).abs() / error))
        };
        let replicate = |stream: &mut Stream| {
            let fit =
                truth.simulate(length, stream.random()).and_then(|sample| model.fit(sample)).ok();
            let other = fit.as_ref().and_then(|fit| fit.with_covariance(Covariance::Sandwich).ok());
            [fit, other].map(|fit| distance(&fit?)).to_vec()
        };
        let results = Experiment::new("coverage", 600, 1).run(replicate)?;
        let [usual, sandwich] = [0, 1].map(|k| share(results.outcomes(), k, |z| z < CRITICAL));
        println!("| `{name}` | {about} | {length} | {usual} | {sandwich} |");
    }
    Ok(())
}

const MARGINS: [(&str, f64); 8] = [
    ("y1.mu", 0.05),
    ("y1.omega", 0.05),
    ("y1.alpha1", 0.1),
    ("y1.beta1", 0.85),
    ("y2.mu", 0.05),
    ("y2.omega", 0.1),
    ("y2.alpha1", 0.08),
    ("y2.beta1", 0.87),
];
const WEIGHTS: [(&str, f64); 2] = [("a", 0.05), ("b", 0.9)];

/// The coverage of intervals that depend on a target, or on means, taken from the sample.
fn coverage_of_joint_models() -> Result<()> {
    let dynamics = [("A[1,1]", 0.3), ("A[2,2]", 0.25), ("B[1,1]", 0.92), ("B[2,2]", 0.94)];
    let intercept = [("C[1,1]", 0.25), ("C[2,1]", 0.1), ("C[2,2]", 0.2)];
    let bekk = at(at(shared::model("bekk form=diagonal")?, &dynamics), &intercept);
    let designs = [
        ("bekk form=diagonal target", bekk.clone(), &dynamics[..]),
        ("bekk form=diagonal", bekk, &dynamics[..]),
        ("dcc", at(at(shared::model("dcc")?, &MARGINS), &WEIGHTS), &WEIGHTS[..]),
        ("cdcc", at(at(shared::model("cdcc")?, &MARGINS), &WEIGHTS), &WEIGHTS[..]),
    ];
    println!("\n| model | coverage |\n|---|---|");
    for (name, truth, values) in designs {
        let (model, truth) = (shared::model(name)?, truth.specify(2)?);
        let distances = |stream: &mut Stream| {
            let fit =
                truth.simulate(2500, stream.random()).and_then(|sample| model.fit(sample)).ok();
            let distance = |&(name, value): &(&str, f64)| {
                let found = fit.as_ref()?.estimates().get(name).ok()?;
                Some(
                    found
                        .std_error()
                        .map_or(f64::MAX, |error| (found.value() - value).abs() / error),
                )
            };
            values.iter().map(distance).collect()
        };
        let results = Experiment::new("joint coverage", 1000, 1).run(distances)?;
        let cell = |(k, (name, _)): (usize, &(&str, f64))| {
            format!("`{name}` {}", share(results.outcomes(), k, |z| z < CRITICAL))
        };
        println!(
            "| `{name}` | {} |",
            values.iter().enumerate().map(cell).collect::<Vec<_>>().join(", ")
        );
    }
    Ok(())
}

/// Percent returns as prices, of which each is missing with some probability.
fn prices_with_holes(
    sample: &[Vec<f64>],
    missing: f64,
    stream: &mut Stream,
) -> models::Result<Data> {
    let mut series = Vec::new();
    for (returns, i) in sample.iter().zip(1..) {
        let mut level = 0.0;
        let price = |y: &f64| {
            level += y / 100.0;
            (!stream.random_bool(missing)).then_some(f64::exp(level))
        };
        series.push(Series::with_missing(format!("y{i}"), returns.iter().map(price)));
    }
    Data::from_prices(series)
}

/// The mean estimates of a correlation's dynamics, each with its Monte Carlo error.
fn bias_with_holes() -> Result<()> {
    println!("\n| model | prices missing | a = 0.05 | b = 0.9 |\n|---|---|---|---|");
    for (name, missing) in
        [("dcc", 0.0), ("dcc", 0.1), ("dcc gaps=bind", 0.1), ("cdcc", 0.0), ("cdcc", 0.1)]
    {
        let model = shared::model(name)?;
        let truth = at(at(Model::new(model.kind()), &MARGINS), &WEIGHTS).specify(2)?;
        let estimates = |stream: &mut Stream| {
            let sample = truth.simulate(2500, stream.random());
            let fit = sample
                .and_then(|sample| model.fit(prices_with_holes(&sample, missing, stream)?))
                .ok();
            WEIGHTS.map(|(name, _)| fit.as_ref()?.parameter(name).ok()).to_vec()
        };
        let results = Experiment::new("holes", 500, 1).run(estimates)?;
        let [a, b] = [0, 1].map(|k| {
            let found: Vec<f64> =
                results.outcomes().iter().filter_map(|outcome| outcome[k]).collect();
            let (count, mean) =
                (found.len() as f64, found.iter().sum::<f64>() / found.len() as f64);
            format!(
                "{mean:.4} ± {:.4}",
                found.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / count
            )
        });
        println!("| `{name}` | {:.0}% | {a} | {b} |", 100.0 * missing);
    }
    Ok(())
}

/// The standard deviation of each equal model's error in the mean.
const FORECAST_ERROR: f64 = 0.2;

/// The smallest p-value in the confidence set of equally good models. Each forecasts a standard normal return with
/// an error of its own, and its loss is the squared difference.
fn least_p_value(count: usize, forecasts: usize, stream: &mut Stream) -> Option<f64> {
    let mut draws = || (0..forecasts).map(|_| stream.sample(StandardNormal)).collect::<Vec<f64>>();
    let returns = draws();
    let loss = |(error, y): (f64, &f64)| (y - FORECAST_ERROR * error).powi(2);
    let losses: Vec<Vec<f64>> =
        (0..count).map(|_| draws().into_iter().zip(&returns).map(loss).collect()).collect();
    risk::confidence_set(&losses, stream.random()).ok()?.into_iter().reduce(f64::min)
}

fn sizes_of_confidence_set() -> Result<()> {
    println!("\n| equal models | forecasts | 90% set | 95% set |\n|---|---|---|---|");
    for (count, forecasts) in [(2, 5), (5, 5), (2, 250), (5, 250)] {
        let results = Experiment::new("confidence set", 1000, 1)
            .run(|stream| vec![least_p_value(count, forecasts, stream)])?;
        let [wide, narrow] = [0.1, 0.05].map(|level| share(results.outcomes(), 0, |p| p < level));
        println!("| {count} | {forecasts} | {wide} | {narrow} |");
    }
    Ok(())
}

/// How often the portmanteau tests of several series reject the model that made the data.
fn sizes_of_portmanteau() -> Result<()> {
    let truth = at(shared::model("ccc dist=t")?, &MARGINS).set("R[2,1]", 0.5).set("nu", 5.0);
    let (model, truth) = (shared::model("ccc dist=t")?, truth.specify(2)?);
    println!("\n| T | `portmanteau` | `portmanteau_squares` |\n|---|---|---|");
    for length in [500, 2000] {
        let p_values = |stream: &mut Stream| {
            let fit = truth.simulate(length, stream.random()).and_then(|sample| model.fit(sample));
            let tests = fit.and_then(|fit| fit.diagnostics()).unwrap_or_default();
            let of = |key| Some(tests.iter().find(|found| found.key == key)?.test.p_value());
            vec![of("portmanteau"), of("portmanteau_squares")]
        };
        let results = Experiment::new("portmanteau", 1000, 1).run(p_values)?;
        let [plain, squares] = [0, 1].map(|k| share(results.outcomes(), k, |p| p <= LEVEL));
        println!("| {length} | {plain} | {squares} |");
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Section {
    /// The sizes of the backtest's tests
    Backtest,
    /// How often the model confidence set drops one of several equal models
    ConfidenceSet,
    /// The sizes of the portmanteau tests of several series
    Portmanteau,
    /// The coverage of intervals at a kink
    Kinks,
    /// The coverage of intervals in models with targets
    Targets,
    /// The bias of a correlation's dynamics with missing prices
    MissingPrices,
}

pub(crate) fn run(only: Option<Section>) -> Result<()> {
    for section in only.as_ref().map_or(Section::value_variants(), std::slice::from_ref) {
        match section {
            Section::Backtest => sizes(),
            Section::ConfidenceSet => sizes_of_confidence_set(),
            Section::Portmanteau => sizes_of_portmanteau(),
            Section::Kinks => coverage(),
            Section::Targets => coverage_of_joint_models(),
            Section::MissingPrices => bias_with_holes(),
        }?;
    }
    Ok(())
}
