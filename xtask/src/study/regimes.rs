//! Ensor and Koev, Tables 1 and 2.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Fit, Garch};

use super::sector_panel::{LENGTH, TRUTH, errors, model};
use super::tools::{at, estimates, fit, mean};
use super::{Cell, Page, Section, Study, plain_em};

pub(super) const STUDY: Study = Study {
    name: "regimes",
    title: "Regimes by sector (Ensor and Koev)",
    replications: 200,
    replicate,
    page,
};

const MARGIN: [(&str, f64); 3] = [("omega", 0.0005), ("alpha1", 0.6), ("beta1", 0.1)];
const FIRST_MARGIN: [(&str, f64); 3] =
    [("y1.omega", MARGIN[0].1), ("y1.alpha1", MARGIN[1].1), ("y1.beta1", MARGIN[2].1)];
/// The printed estimates and their standard deviations, in the order of the true values.
const TABLE_1: [[f64; 2]; 14] = [
    [0.336, 0.018],
    [0.010, 0.016],
    [0.045, 0.014],
    [0.427, 0.0167],
    [0.141, 0.0124],
    [0.1961, 0.021],
    [0.530, 0.016],
    [0.129, 0.026],
    [0.098, 0.028],
    [0.44, 0.022],
    [0.28, 0.024],
    [0.546, 0.016],
    [0.798, 0.017],
    [0.793, 0.021],
];
const TABLE_2: [[f64; 2]; 3] = [[0.001, 0.0], [0.593, 0.069], [0.095, 0.053]];
/// Where the margin's estimates, the shares of right regimes and EM's estimates begin in an outcome.
const OF_MARGIN: usize = 14;
const RATES: usize = 17;
const OF_EM: usize = 20;

fn simulate(stream: &mut Stream) -> Option<(Vec<Vec<f64>>, Vec<usize>)> {
    let [omega, alpha, beta] = MARGIN.map(|entry| entry.1);
    let (mut columns, regimes) = errors(LENGTH, stream)?;
    for column in &mut columns {
        let mut variance = omega / (1.0 - alpha - beta);
        for value in column {
            *value *= variance.sqrt();
            variance = omega + alpha * *value * *value + beta * variance;
        }
    }
    Some((columns, regimes))
}

/// The share of the days on which a probability of the second regime points to the right one.
fn share_right(fit: Option<&Fit>, column: &str, regimes: &[usize]) -> Option<f64> {
    let probabilities = fit?.paths().ok()?.column(column).ok()?;
    Some(mean(
        probabilities
            .iter()
            .zip(regimes)
            .map(|(p, &regime)| f64::from((*p > Some(0.5)) == (regime == 1))),
    ))
}

fn by_em(fit: &Fit) -> Option<Vec<f64>> {
    let paths = fit.paths().ok()?;
    let columns: Option<Vec<_>> =
        fit.series().iter().map(|name| paths.column(&format!("{name}.residual")).ok()).collect();
    let columns = columns?;
    let dates: Option<Vec<Vec<f64>>> =
        (0..LENGTH).map(|t| columns.iter().map(|z| z[t]).collect()).collect();
    plain_em::estimates(&dates?)
}

fn replicate(stream: &mut Stream) -> Outcome {
    let (Some((sample, regimes)), Some((fresh, fresh_regimes))) =
        (simulate(stream), simulate(stream))
    else {
        return Vec::new();
    };
    let fitted = fit(&model(Garch::new()), &sample);
    let exact = at(model(at(Garch::new(), &MARGIN)), &TRUTH).fit(&sample).ok();
    let later = fitted.as_ref().and_then(|fit| fit.apply(&fresh).ok());
    let mut outcome: Outcome =
        estimates(&fitted, &TRUTH).chain(estimates(&fitted, &FIRST_MARGIN)).collect();
    outcome.extend([
        share_right(later.as_ref(), "regime2", &fresh_regimes),
        share_right(exact.as_ref(), "regime2", &regimes),
        share_right(exact.as_ref(), "filtered_regime2", &regimes),
    ]);
    outcome.extend(fitted.as_ref().and_then(by_em).into_iter().flatten().map(Some));
    outcome
}

fn page(results: &Results) -> Result<Page> {
    let spread = |p: usize| results.rmse(p, results.mean(p).value().unwrap_or(0.0));
    let pair = |p: usize, (name, truth): (&str, f64), [estimate, deviation]: [f64; 2]| {
        [
            Cell::new(format!("{name} (true {truth}) mean"), results.mean(p), estimate),
            Cell::new(format!("{name} sd"), spread(p), deviation),
        ]
    };
    let mut joint = Vec::new();
    for p in 0..TRUTH.len() {
        let [mean, deviation] = pair(p, TRUTH[p], TABLE_1[p]);
        joint.extend([
            mean.beside("EM alone", results.mean(OF_EM + p)),
            deviation.beside("EM alone", spread(OF_EM + p)),
        ]);
    }
    let margin = (0..3).flat_map(|p| pair(OF_MARGIN + p, FIRST_MARGIN[p], TABLE_2[p])).collect();
    let rates = vec![
        Cell::new("predicted out of sample", results.mean(RATES), 0.76),
        Cell::new("predicted at the true parameters", results.mean(RATES + 1), None),
        Cell::new("filtered at the true parameters", results.mean(RATES + 2), None),
    ];
    let verdict = "Table 2 reproduces, and so do most of the standard deviations in Table 1. Its means do not: the paper's lie far \
                   from the truth, and ours are centred on it. EM is not the cause. The paper's own algorithm, from its own starting \
                   values, is centred too, so its bias is unexplained. Better estimates also predict the regime more often.";
    let design = "63 series in three sectors, with 1,004 observations. The paper has 25 replications. Our fit maximises the \
                  likelihood itself, and the column for EM follows the paper's steps on the same residuals.";
    let sections = vec![
        Section::new("Table 1: correlations and transitions", design, joint),
        Section::new("Table 2: the first margin", "The paper rounds ω to three decimals.", margin),
        Section::new(
            "The share of days whose regime is right",
            "The first row applies each fit to a new sample.",
            rates,
        ),
    ];
    Ok(Page { verdict: verdict.into(), sections })
}
