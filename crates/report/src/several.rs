//! The charts of several series, as far as the model has them.

use models::{Impulse, Result};

use super::Subject;
use super::chart::{COLOURS, Chart, RED};
use super::html::{section, table};

/// An asset stands apart if it is this many times the usual distance from the others.
const THRESHOLD: f64 = 4.0;

/// The cells along each side of the chart of invertibility.
const CELLS: u8 = 20;

/// Sections that take a factorisation for each date are left out above this many series.
const MOST_SERIES: usize = 64;

fn heat_map(subject: &Subject) -> Option<String> {
    let (covariance, size) = (subject.fit.filter().covariance(), subject.fit.series().len());
    let cell = |at: usize| {
        let (i, j) = (at / size, at % size);
        (
            (j as f64 + 1.0, i as f64 + 1.0),
            Some(covariance[(i, j)] / (covariance[(i, i)] * covariance[(j, j)]).sqrt()),
        )
    };
    let cells = (5..=MOST_SERIES).contains(&size).then(|| (0..size * size).map(cell))?;
    Some(section(
        "Next period's correlations",
        "Red is positive and blue negative.",
        false,
        &Chart::half("series, in the order of the file").cells((1.0, 1.0), cells).svg(),
    ))
}

fn impulse(subject: &Subject) -> Option<String> {
    let (series, kind) =
        (subject.fit.series(), if subject.fit.model().is_level() { "mean" } else { "variance" });
    let responses =
        (series.len() <= 10).then(|| subject.fit.impulse_response(Impulse::new(0, 100)).ok())??;
    let mut chart = Chart::half("periods after the shock");
    for (name, colour) in series.iter().zip(COLOURS).take(4) {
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
    Some(section("Impulse responses", &about, false, &chart.svg()))
}

fn anomalies(subject: &Subject) -> Option<String> {
    let (fit, series) = (subject.fit, subject.fit.series());
    let found = (series.len() <= MOST_SERIES && !fit.model().is_level())
        .then(|| fit.anomalies(THRESHOLD).ok())??;
    let observation =
        found.first().map_or(fit.data().ok()?.len() - 1, |anomaly| anomaly.observation);
    let biplot = fit.biplot(observation).ok()?;
    let side = |is_apart: bool| {
        let biplot = &biplot;
        let on_side = move |i: &usize| (biplot.scores[*i] >= THRESHOLD) == is_apart;
        (0..series.len()).filter(on_side).map(move |i| {
            (
                series[i].chars().take(12).collect(),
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
    let rows = found.iter().take(10).map(|anomaly| {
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
        &table(["date", "series", "score"], rows),
    );
    Some(section("Biplot", &about, false, &chart.svg()) + if found.is_empty() { "" } else { &list })
}

fn invertibility(subject: &Subject) -> Option<String> {
    let alphas: Vec<f64> = (0..CELLS).map(|i| (f64::from(i) + 0.5) / f64::from(CELLS)).collect();
    let betas: Vec<f64> = alphas.iter().map(|share| 2.0 * share - 1.0).collect();
    let grid = subject.fit.invertibility_region(&alphas, &betas).ok()?;
    let cells = grid.rows().filter_map(|mut row| {
        Some(((row.next()??, row.next()??), row.next()?.map(|x| x + 0.15 * x.signum())))
    });
    let estimate = (subject.fit.parameter("alpha").ok()?, subject.fit.parameter("beta").ok()?);
    let chart = Chart::half("alpha, against beta").cells((0.05, 0.1), cells).dots(
        "estimate",
        "#1c2430",
        [estimate],
    );
    Some(section(
        "Invertibility",
        "The filter forgets its start where blue, may not where red, and explodes where grey.",
        false,
        &chart.svg(),
    ))
}

/// The wide charts over time, and the small ones.
pub(super) fn sections(subject: &Subject) -> Result<(String, String)> {
    let series = subject.fit.series();
    let each = |path: &'static str| {
        series.iter().map(move |name| (format!("{name}.{path}"), name.clone()))
    };
    let pairs = (0..series.len().min(4)).flat_map(|i| {
        (0..i).map(move |j| {
            (format!("R[{},{}]", i + 1, j + 1), format!("{} and {}", series[j], series[i]))
        })
    });
    let regimes = (2..=7).map(|k| (format!("smoothed_regime{k}"), format!("regime {k}")));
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
        subject.lines(
            "Correlations",
            if series.len() > 4 {
                "Among the first four series."
            } else {
                "Each predicted the period before."
            },
            pairs,
        ),
        subject.lines(
            "Regimes",
            "Their probabilities, given the whole sample. Regime 1 has the lowest correlations.",
            regimes,
        ),
        subject.lines(
            "Common factor",
            "The part of the volatility that all series share.",
            ["common", "factor"].map(|column| (column.to_owned(), String::new())),
        ),
    ];
    Ok((
        paths.concat(),
        [heat_map, impulse, anomalies, invertibility]
            .iter()
            .filter_map(|section| section(subject))
            .collect(),
    ))
}
