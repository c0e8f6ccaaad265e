//! Ensor and Koev's application on simulated data: Tables 3 and 4, Figures 3 and 4, and the detection of an anomaly.

use anyhow::{Context, Result};
use dists::Distribution;
use estimation::monte_carlo::{Outcome, Results, Stream, stream};
use models::{Anomaly, Aparch, Dist, Estimate, Fit, ellipsoid_anomalies};
use rand::RngExt;
use scorevol_report::internal::{COLOURS, Chart, RED};

use super::sector_panel::{LENGTH, PER_SECTOR, SERIES, TRUTH, errors, model};
use super::tools::{mean, path};
use super::{Cell, Page, Section, Study};

pub(super) const STUDY: Study = Study {
    name: "sectors",
    title: "Sectors and anomalies (Ensor and Koev)",
    replications: 100,
    replicate,
    page,
};

/// The printed standard errors, in the order of the true values.
const TABLE_3: [f64; 14] = [
    0.009, 0.012, 0.009, 0.006, 0.019, 0.008, 0.005, 0.022, 0.014, 0.007, 0.018, 0.007, 0.1807,
    0.0674,
];
/// The mean estimates, which are the truth here, and the mean standard errors.
const TABLE_4: [(&str, f64, f64); 7] = [
    ("omega", 0.002, 0.006),
    ("alpha1", 0.065, 0.056),
    ("gamma1", 0.547, 0.459),
    ("beta1", 0.895, 0.157),
    ("delta", 1.17, 0.59),
    ("xi", 1.084, 0.074),
    ("nu", 10.89, 9.06),
];
/// After the fitted sample come calm days, and then days on which the first stock's returns are multiplied.
const CALM: usize = 100;
const DISTRESSED: usize = 60;
const DISTRESS: f64 = 6.0;
const WINDOW: usize = 70;
const THRESHOLD: f64 = 4.0;
/// The first distressed day, in a sample that begins one window before the calm days.
const ONSET: usize = WINDOW + CALM;

/// The sample to fit, and the one to watch. Each normal error is mapped to the skewed t with the same probability.
fn simulate(stream: &mut Stream) -> Option<[Vec<Vec<f64>>; 2]> {
    let [omega, alpha, gamma, beta, delta, xi, nu] = TABLE_4.map(|row| row.1);
    let (distribution, (mut columns, _)) =
        (Distribution::skew_t(nu, xi).ok()?, errors(LENGTH + CALM + DISTRESSED, stream)?);
    for column in &mut columns {
        // The mean of σ^δ, with the news at about its mean.
        let mut power = omega / (1.0 - 0.85 * alpha - beta);
        for value in column {
            *value = power.powf(delta.recip())
                * distribution.quantile(Distribution::normal().cdf(*value)).ok()?;
            power = omega + alpha * (value.abs() - gamma * *value).powf(delta) + beta * power;
        }
    }
    for value in &mut columns[0][LENGTH + CALM..] {
        *value *= DISTRESS;
    }
    Some(
        [0..LENGTH, LENGTH - WINDOW..columns[0].len()]
            .map(|days| columns.iter().map(|x| x[days.clone()].to_vec()).collect()),
    )
}

fn fit_panel(sample: &[Vec<f64>]) -> Option<Fit> {
    // The paper's averages take in every stock, so a margin that did not converge would count too.
    model(Aparch::new().dist(Dist::SkewT)).fit(sample.to_vec()).ok()
}

/// Whether the distress is found, after how many days, and the number of stocks that are listed on calm days.
fn detection(found: Option<Vec<Anomaly>>) -> [Option<f64>; 3] {
    let Some(found) = found else { return [None; 3] };
    let of_distress = found.iter().filter(|one| one.series == 0 && one.observation > ONSET);
    let delay = of_distress.map(|one| (one.observation - ONSET) as f64).reduce(f64::min);
    let is_listed = |series: &usize| {
        found.iter().any(|one| one.series == *series && (WINDOW..=ONSET).contains(&one.observation))
    };
    [Some(f64::from(delay.is_some())), delay, Some((0..SERIES).filter(is_listed).count() as f64)]
}

fn replicate(stream: &mut Stream) -> Outcome {
    let Some([sample, watched]) = simulate(stream) else { return Vec::new() };
    let Some(fitted) = fit_panel(&sample) else { return Vec::new() };
    let (mut outcome, estimates) = (Vec::new(), fitted.estimates());
    for (name, _) in TRUTH {
        outcome.extend([
            fitted.parameter(name).ok(),
            estimates.get(name).ok().and_then(Estimate::std_error),
        ]);
    }
    for (name, ..) in TABLE_4 {
        let all = || {
            fitted
                .series()
                .iter()
                .filter_map(|series| estimates.get(&format!("{series}.{name}")).ok())
        };
        outcome.extend([
            Some(mean(all().map(Estimate::value))),
            Some(mean(all().filter_map(Estimate::std_error))),
        ]);
    }
    outcome.extend(detection(fitted.apply(&watched).and_then(|fit| fit.anomalies(THRESHOLD)).ok()));
    outcome
        .extend(detection(ellipsoid_anomalies(&watched, WINDOW, THRESHOLD, stream.random()).ok()));
    outcome.push(Some(f64::from(estimates.converged())));
    outcome
}

/// From the first replication of the first seed.
fn figures() -> Result<[Section; 2]> {
    let [sample, watched] = simulate(&mut stream(1, 0)).context("the simulation failed")?;
    let fitted = fit_panel(&sample).context("the fit failed")?;
    let mut correlations = Chart::half("trading day");
    for (name, colour) in fitted.mean_correlations()?.names().iter().zip(COLOURS) {
        let (row, column) =
            name[2..name.len() - 1].split_once(',').context("not a pair of sectors")?;
        let label = if row == column { row.to_owned() } else { format!("{row} with {column}") };
        correlations =
            correlations.line(&label, colour, path(&fitted, name)?.into_iter().take(190));
    }
    let biplot = fitted.apply(&watched)?.biplot(ONSET + 20)?;
    let place = |i: usize| (biplot.coordinates[(i, 0)], biplot.coordinates[(i, 1)]);
    let mut stocks = Chart::half("first principal component, against the second").dots(
        "distressed",
        RED,
        [place(0)],
    );
    for (sector, name) in ["energy", "finance", "technology"].into_iter().enumerate() {
        stocks = stocks.dots(
            name,
            COLOURS[sector],
            ((sector * PER_SECTOR).max(1)..(sector + 1) * PER_SECTOR).map(place),
        );
    }
    Ok([
        Section::new("Figure 3", "The predicted correlations within and between sectors over nine months, which `filter` gives with `--groups`.", Vec::new())
            .figure("correlations", "Correlations by sector", &correlations),
        Section::new("Figure 4", "The biplot 20 days into the distress, which `biplot --date` gives.", Vec::new())
            .figure("biplot", "The biplot of 63 stocks", &stocks),
    ])
}

fn page(results: &Results) -> Result<Page> {
    let (mut joint, mut margins, mut watch) = (Vec::new(), Vec::new(), Vec::new());
    for (p, ((name, truth), error)) in TRUTH.into_iter().zip(TABLE_3).enumerate() {
        let spread = results.rmse(2 * p, results.mean(2 * p).value().unwrap_or(truth));
        joint.push(Cell::new(format!("{name} mean"), results.mean(2 * p), truth));
        joint.push(
            Cell::new(format!("{name} standard error"), results.mean(2 * p + 1), error)
                .beside("actual spread", spread),
        );
    }
    for (p, (name, truth, error)) in TABLE_4.into_iter().enumerate() {
        let position = 2 * (TRUTH.len() + p);
        margins.push(Cell::new(format!("{name} mean"), results.mean(position), truth));
        margins.push(Cell::new(
            format!("{name} standard error"),
            results.mean(position + 1),
            error,
        ));
    }
    let first = 2 * (TRUTH.len() + TABLE_4.len());
    margins.push(Cell::new(
        "share of panels in which every search converges",
        results.mean(first + 6),
        None,
    ));
    for (k, method) in ["model", "ellipsoid"].into_iter().enumerate() {
        let [found, delay, listed] = [0, 1, 2].map(|i| results.mean(first + 3 * k + i));
        watch.push(Cell::new(format!("{method} share found"), found, None));
        watch.push(Cell::new(format!("{method} days until found"), delay, None).among(found));
        watch.push(Cell::new(format!("{method} stocks listed on calm days"), listed, None));
    }
    let verdict = "The paper's stocks are not public, so this simulates from its estimates.\n\n\
        - The correlations and transitions of Table 3 are recovered to about 0.01, and our standard errors match their actual \
        spread. The printed errors do not reproduce: most of the correlations' are a half to two thirds of that spread, and the \
        transitions' are 4 and 10 times it.\n\
        - The margins of Table 4 are weakly determined by 1,004 days, as the printed errors say too. ω, γ and ν come out too \
        high.\n\
        - The model's lead over the ellipsoid reproduces only in part. Where it finds the distress it is about four days sooner, \
        not 38, and it misses about one in five, which the ellipsoid finds.";
    let design = "63 series of 1,004 days. Their regimes are those of Table 3, and each is the APARCH with skewed t errors of Table 4, \
                  joined by a normal copula.";
    let anomaly = "The fitted model watches 100 more calm days, and then 60 on which one stock's returns are six times as large. So does a \
                   minimum-volume ellipsoid of 70 days. Each lists a stock whose score reaches 4. The paper reads its biplots by eye, \
                   and finds Enron 38 trading days sooner by its model.";
    let mut sections = vec![
        Section::new("Table 3: correlations and transitions", design, joint),
        Section::new("Table 4: the margins", "Means over the 63 series.", margins),
        Section::new("An anomaly", anomaly, watch),
    ];
    sections.extend(figures()?);
    Ok(Page { verdict: verdict.into(), sections })
}
