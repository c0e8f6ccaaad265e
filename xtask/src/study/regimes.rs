//! Ensor and Koev, Tables 1 and 2.

use anyhow::Result;
use estimation::monte_carlo::{Outcome, Results, Stream};
use models::{Fit, Garch, Matrix, Mean, Model, Rsdc};
use rand::RngExt;

use super::tools::{at, estimates, fit, mean};
use super::{Cell, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "regimes",
    title: "Regimes by sector (Ensor and Koev)",
    replications: 200,
    replicate,
    sections,
};

const SECTORS: [&str; 3] = ["energy", "finance", "technology"];
const SERIES: usize = 63;
/// The true value, and the printed estimate and its standard deviation.
const TABLE_1: [(&str, f64, f64, f64); 14] = [
    ("R1[energy,energy]", 0.354, 0.336, 0.018),
    ("R1[energy,finance]", 0.093, 0.010, 0.016),
    ("R1[energy,technology]", 0.023, 0.045, 0.014),
    ("R1[finance,finance]", 0.480, 0.427, 0.0167),
    ("R1[finance,technology]", 0.119, 0.141, 0.0124),
    ("R1[technology,technology]", 0.149, 0.1961, 0.021),
    ("R2[energy,energy]", 0.644, 0.530, 0.016),
    ("R2[energy,finance]", 0.170, 0.129, 0.026),
    ("R2[energy,technology]", 0.142, 0.098, 0.028),
    ("R2[finance,finance]", 0.525, 0.44, 0.022),
    ("R2[finance,technology]", 0.361, 0.28, 0.024),
    ("R2[technology,technology]", 0.674, 0.546, 0.016),
    ("P[1,1]", 0.834, 0.798, 0.017),
    ("P[2,2]", 0.830, 0.793, 0.021),
];
const TABLE_2: [(&str, f64, f64, f64); 3] = [
    ("y1.omega", 0.0005, 0.001, 0.0),
    ("y1.alpha1", 0.6, 0.593, 0.069),
    ("y1.beta1", 0.1, 0.095, 0.053),
];

fn truth() -> Vec<(&'static str, f64)> {
    TABLE_1.iter().chain(&TABLE_2).map(|row| (row.0, row.1)).collect()
}

fn model(margin: Model) -> Model {
    Rsdc::new()
        .margin(margin.mean(Mean::Zero))
        .groups((0..SERIES).map(|i| (format!("y{}", i + 1), SECTORS[i / 21])))
}

/// The returns and their regimes, which the library's simulation keeps hidden.
fn simulate(stream: &mut Stream) -> Option<(Vec<Vec<f64>>, Vec<usize>)> {
    let entry = |regime: usize, i: usize, j: usize| {
        if i == j { 1.0 } else { TABLE_1[6 * regime + linalg_kit::vech_index(3, i / 21, j / 21)].1 }
    };
    let roots =
        [0, 1].map(|regime| Matrix::from_fn(SERIES, SERIES, |i, j| entry(regime, i, j)).cholesky());
    let (mut columns, mut regimes, mut regime, mut variances) = (
        vec![Vec::new(); SERIES],
        Vec::new(),
        usize::from(stream.random_bool(0.5)),
        [0.0005 / 0.3; SERIES],
    );
    for _ in 0..1004 {
        let z = roots[regime]
            .as_ref()?
            .factor()
            .times(&[(); SERIES].map(|()| stream.sample(rand_distr::StandardNormal)));
        for ((column, variance), z) in columns.iter_mut().zip(&mut variances).zip(z) {
            column.push(f64::sqrt(*variance) * z);
            *variance = 0.0005 + (0.6 * z * z + 0.1) * *variance;
        }
        regimes.push(regime);
        regime ^= usize::from(!stream.random_bool(TABLE_1[12 + regime].1));
    }
    Some((columns, regimes))
}

fn replicate(stream: &mut Stream) -> Outcome {
    let (Some((sample, regimes)), Some((fresh, fresh_regimes))) =
        (simulate(stream), simulate(stream))
    else {
        return Vec::new();
    };
    let right = |fit: Option<Fit>, column: &str, regimes: &[usize]| {
        Some(mean(
            fit?.paths()
                .ok()?
                .column(column)
                .ok()?
                .iter()
                .zip(regimes)
                .map(|(p, &regime)| f64::from((*p > Some(0.5)) == (regime == 1))),
        ))
    };
    let fitted = fit(&model(Garch::new()), &sample);
    let exact = at(
        model(at(Garch::new(), &[("omega", 0.0005), ("alpha1", 0.6), ("beta1", 0.1)])),
        &truth()[..14],
    )
    .fit(&sample)
    .ok();
    let later = fitted.as_ref().and_then(|fit| fit.apply(&fresh).ok());
    let rates = [
        right(later, "regime2", &fresh_regimes),
        right(exact.clone(), "regime2", &regimes),
        right(exact, "filtered_regime2", &regimes),
    ];
    estimates(&fitted, &truth()).chain(rates).collect()
}

fn sections(results: &Results) -> Result<Vec<Section>> {
    let cells = |rows: &[(&str, f64, f64, f64)], first: usize| {
        let pair = |(&(name, truth, estimate, deviation), p): (&(&str, f64, f64, f64), usize)| {
            let spread = results.rmse(p, results.mean(p).value().unwrap_or(truth));
            [
                Cell::new(format!("{name} (true {truth}) mean"), results.mean(p), estimate),
                Cell::new(format!("{name} sd"), spread, deviation),
            ]
        };
        rows.iter().zip(first..).flat_map(pair).collect()
    };
    let rates = [
        ("predicted out of sample", Some(0.76)),
        ("predicted at the true parameters", None),
        ("filtered at the true parameters", None),
    ];
    let text = "63 series in three sectors, with 1,004 observations. The paper's estimates, from 25 replications, lie far from the \
                truth. Maximising the likelihood itself, after EM, centres them on it.";
    Ok(vec![
        Section {
            title: "Table 1: correlations and transitions",
            text: text.into(),
            cells: cells(&TABLE_1, 0),
        },
        Section {
            title: "Table 2: the first margin",
            text: "The paper rounds ω to three decimals.".into(),
            cells: cells(&TABLE_2, 14),
        },
        Section {
            title: "The share of days whose regime is right",
            text: "Better estimates predict the next day's regime more often than the paper's do."
                .into(),
            cells: rates
                .into_iter()
                .zip(17..)
                .map(|((name, paper), p)| Cell::new(name.into(), results.mean(p), paper))
                .collect(),
        },
    ])
}
