//! The charts of a multivariate fit, as far as its model has them.

use models::{Impulse, Result};

use super::chart::{COLOURS, Chart, RED};
use super::contents::Charts;
use super::correlations::{heat_map, mean_correlations};
use super::html::{section, table};
use super::subject::Subject;

/// Impulse responses are simulated, and are left out above this many series.
const MOST_IMPULSE_SERIES: usize = 10;
/// The periods for which impulse responses are drawn.
const IMPULSE_HORIZON: usize = 100;
/// The most responses in one chart, since their bands overlap.
const MOST_RESPONSES: usize = 4;
/// The most rows in the table of anomalies.
const MOST_ANOMALIES: usize = 10;
/// A series' name in the biplot is cut to this many characters.
const LONGEST_NAME: usize = 12;
/// The faintest shade of a cell, so that the sign of a contraction near zero can be seen.
const FAINTEST_SHADE: f64 = 0.15;

/// An asset stands apart if it is this many times the usual distance from the others.
const ANOMALY_THRESHOLD: f64 = 4.0;

/// The cells along each side of the chart of invertibility.
const CELLS: u8 = 20;

/// Sections that take a factorisation for each date are left out above this many series.
const MOST_SERIES: usize = 64;

fn impulse(subject: &Subject) -> Option<String> {
    let series = subject.fit.series();
    let kind = if subject.fit.model().is_level() { "mean" } else { "variance" };
    let responses = (series.len() <= MOST_IMPULSE_SERIES)
        .then(|| subject.fit.impulse_response(Impulse::new(0, IMPULSE_HORIZON)).ok())??;
    let mut chart = Chart::half("periods after the shock");
    for (name, colour) in series.iter().zip(COLOURS).take(MOST_RESPONSES) {
        let [middle, lower, upper] = ["", ".lower", ".upper"]
            .map(|end| responses.column(&format!("{name}.{kind}{end}")).unwrap_or_default());
        chart = chart.band(
            "",
            colour,
            (1..)
                .zip(lower.into_iter().zip(upper))
                .filter_map(|(step, (lower, upper))| Some((f64::from(step), lower?, upper?))),
        );
        chart = chart.line(name, colour, (1..).map(f64::from).zip(middle.into_iter().flatten()));
    }
    let about = format!(
        "Of each {kind}, to a fall of three standard deviations in {}, with 95% bands.",
        series[0]
    );
    Some(section("Impulse responses", &about, false, &chart.html()))
}

fn anomalies(subject: &Subject) -> Option<String> {
    let fit = subject.fit;
    let series = subject.fit.series();
    let found = (series.len() <= MOST_SERIES && !fit.model().is_level())
        .then(|| fit.anomalies(ANOMALY_THRESHOLD).ok())??;
    let observation =
        found.first().map_or(fit.data().ok()?.len() - 1, |anomaly| anomaly.observation);
    let biplot = fit.biplot(observation).ok()?;
    let side = |is_apart: bool| {
        let biplot = &biplot;
        let on_side = move |i: &usize| (biplot.scores[*i] >= ANOMALY_THRESHOLD) == is_apart;
        (0..series.len()).filter(on_side).map(move |i| {
            (
                series[i].chars().take(LONGEST_NAME).collect(),
                (biplot.coordinates[(i, 0)], biplot.coordinates[(i, 1)]),
            )
        })
    };
    let chart = Chart::half("first principal component")
        .labels(COLOURS[0], side(false))
        .labels(RED, side(true));
    let about = format!(
        "The predicted covariance of {}. Assets in red stand apart.",
        (subject.dates)(observation)
    );
    let rows = found.iter().take(MOST_ANOMALIES).map(|anomaly| {
        [
            (subject.dates)(anomaly.observation),
            series[anomaly.series].clone(),
            format!("{:.1}", anomaly.score),
        ]
    });
    let list = section(
        "Anomalies",
        "An asset's distance from the others, over the usual distance.",
        false,
        &table(&["date", "series", "score"], rows),
    );
    Some(
        section("Biplot", &about, false, &chart.html()) + if found.is_empty() { "" } else { &list },
    )
}

fn invertibility(subject: &Subject) -> Option<String> {
    let alphas: Vec<f64> = (0..CELLS).map(|i| (f64::from(i) + 0.5) / f64::from(CELLS)).collect();
    let betas: Vec<f64> = alphas.iter().map(|share| 2.0 * share - 1.0).collect();
    let grid = subject.fit.invertibility_region(&alphas, &betas).ok()?;
    let cells = grid.rows().filter_map(|mut row| {
        Some(((row.next()??, row.next()??), row.next()?.map(|x| x + FAINTEST_SHADE * x.signum())))
    });
    let estimate = (subject.fit.parameter("alpha").ok()?, subject.fit.parameter("beta").ok()?);
    let chart = Chart::half("alpha, against beta").cells((0.05, 0.1), cells).dots(
        "estimate",
        "#1c2430",
        [estimate],
    );
    Some(section(
        "Invertibility",
        "Small errors in the state fade where blue, and may not where red. The filter explodes where grey.",
        false,
        &chart.html(),
    ))
}

/// Every chart that the multivariate fit has.
pub(super) fn charts(subject: &Subject) -> Result<Charts> {
    let series = subject.fit.series();
    let each = |path: &'static str| {
        series.iter().map(move |name| (format!("{name}.{path}"), name.clone()))
    };
    let first = if series.len() > COLOURS.len() { " These are the first six series." } else { "" };
    let paths = [
        match subject.fit.model().is_level() {
            true => subject.lines(
                "Levels",
                &format!("Each predicted the period before.{first}"),
                each("mean"),
            ),
            false => subject.lines(
                "Volatilities",
                &format!("Each period's standard deviation, in {}.{first}", subject.unit),
                each("volatility"),
            ),
        },
        if series.len() > 1 { mean_correlations(subject)? } else { String::new() },
        subject.lines(
            "Common factor",
            "The part of the volatility that all series share.",
            ["common", "factor"].map(|column| (column.to_owned(), String::new())),
        ),
    ];
    let details = [impulse, anomalies, invertibility].iter().filter_map(|section| section(subject));
    Ok(Charts { over_time: paths.concat() + &heat_map(subject), details: details.collect() })
}
