//! The correlations of several series: the latest of each pair, and their means over time.

use models::Result;

use super::chart::{COLOURS, Chart, shade};
use super::html::{escape, section};
use super::subject::Subject;

/// A series' name in the heat map is cut to this many characters.
const LONGEST_NAME: usize = 24;
/// A path that is smoothed is averaged over one part in this many of its length.
const SMOOTHING_PARTS: usize = 60;

/// The most series along a side of the heat map, and the most that are named beside it.
const MOST_CELLS: usize = 100;
const MOST_NAMES: usize = 21;
/// A path is smoothed if its moves add up to more than this many times its range, since it could
/// not be read otherwise.
const MOST_TRAVEL: f64 = 100.0;

pub(super) fn heat_map(subject: &Subject) -> String {
    let covariance = subject.fit.filter().covariance();
    let names = subject.fit.series();
    let shown: Vec<usize> = (0..names.len()).step_by(names.len().div_ceil(MOST_CELLS)).collect();
    let short = |i: usize| escape(&names[i].chars().take(LONGEST_NAME).collect::<String>());
    let cell = |i: usize, j: usize| {
        let value = covariance[(i, j)] / (covariance[(i, i)] * covariance[(j, j)]).sqrt();
        let (colour, strength) = shade(Some(value));
        format!(
            "<i style=\"background:{colour}{:02x}\"><b>{} · {} · {value:.2}</b></i>",
            (255.0 * strength) as u8,
            short(i),
            short(j)
        )
    };
    let cells: String =
        shown.iter().flat_map(|&i| shown.iter().map(move |&j| cell(i, j))).collect();
    let every = shown.len().div_ceil(MOST_NAMES);
    let name = |(k, &i): (usize, &usize)| {
        format!(
            "<span style=\"grid-row:{}/span {}\">{}</span>",
            k + 1 - every.min(k + 1) / 2,
            every.min(k + 1).min(shown.len() - k + every / 2),
            short(i)
        )
    };
    let labels: String =
        shown.iter().enumerate().skip(every / 2).step_by(every).map(name).collect();
    let part = if shown.len() < names.len() {
        format!(" These are {} of the series.", shown.len())
    } else {
        String::new()
    };
    let map = format!(
        "<figure class=\"heat\"><div class=\"names\" style=\"grid-template-rows:repeat({0},minmax(0,1fr))\">{labels}</div>\
         <div class=\"cells\" style=\"grid-template-columns:repeat({0},1fr)\">{cells}</div></figure>",
        shown.len()
    );
    let about =
        format!("Red is positive and blue negative. Columns are in the order of the rows.{part}");
    section("Next period's correlations", &about, false, &map)
}

/// Shades the dates on which each regime after the first is the likeliest.
pub(super) fn with_regimes<'a>(subject: &Subject, mut chart: Chart<'a>) -> Chart<'a> {
    let regimes: Vec<_> =
        (1..).map_while(|k| subject.paths.column(&format!("smoothed_regime{k}")).ok()).collect();
    for (k, own) in regimes.iter().enumerate().skip(1) {
        let is_likeliest: Vec<bool> =
            (0..own.len()).map(|t| regimes.iter().all(|other| other[t] <= own[t])).collect();
        chart = chart.spans(
            &format!("regime {}", k + 1),
            COLOURS[COLOURS.len() - 1 - (k - 1) % COLOURS.len()],
            &is_likeliest,
        );
    }
    chart
}

/// The periods to average, so that a path which jumps up and down is drawn as a line and not as a block.
fn smoothing(path: &[f64]) -> usize {
    let travel: f64 = path.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    let range = path.iter().copied().fold(f64::MIN, f64::max)
        - path.iter().copied().fold(f64::MAX, f64::min);
    if travel > MOST_TRAVEL * range { path.len() / SMOOTHING_PARTS } else { 1 }.max(1)
}

/// A column of mean correlations, such as `R[energy,finance]`, with its name in the legend.
struct GroupPair<'a> {
    column: &'a str,
    name: String,
    is_within_group: bool,
}

impl<'a> GroupPair<'a> {
    fn new(column: &'a str) -> Self {
        let groups = column.trim_start_matches("R[").trim_end_matches(']');
        match groups.split_once(',') {
            Some((one, other)) if one == other => {
                Self { column, name: format!("within {one}"), is_within_group: true }
            }
            _ => Self { column, name: groups.replacen(',', " and ", 1), is_within_group: false },
        }
    }
}

pub(super) fn mean_correlations(subject: &Subject) -> Result<String> {
    let means = subject.fit.mean_correlations()?;
    let mut pairs: Vec<GroupPair> =
        means.names().iter().map(|column| GroupPair::new(column)).collect();
    // Many groups have too many pairs to draw, and the correlations within a group say the most.
    pairs.sort_by_key(|pair| !pair.is_within_group);
    let mut chart = with_regimes(subject, Chart::wide(subject.dates));
    let path = |column: &str| Ok(means.column(column)?.into_iter().flatten().collect::<Vec<_>>());
    let paths = pairs
        .iter()
        .take(COLOURS.len())
        .map(|pair| path(pair.column))
        .collect::<Result<Vec<_>>>()?;
    let span = paths.iter().map(|path| smoothing(path)).max().unwrap_or(1);
    for ((pair, path), colour) in pairs.iter().zip(&paths).zip(COLOURS) {
        let mut total = 0.0;
        let trailing = |t: usize| {
            total += path[t] - t.checked_sub(span).map_or(0.0, |old| path[old]);
            (t as f64, total / span.min(t + 1) as f64)
        };
        chart = chart.line(&pair.name, colour, (0..path.len()).map(trailing));
    }
    let mut about = "Over pairs of series, each predicted the period before.".to_owned();
    if span > 1 {
        about +=
            &format!(" It jumps from day to day, so each point is the mean of the last {span}.");
    }
    if pairs.len() > COLOURS.len() {
        about += &format!(" These are {} of {} pairs of groups.", COLOURS.len(), pairs.len());
    }
    if subject.paths.column("smoothed_regime2").is_ok() {
        about += " Regimes are shaded where they are the likeliest, given the whole sample. Regime 1, with the lowest correlations, is clear.";
    }
    Ok(section("Mean correlation", &about, true, &chart.html()))
}
