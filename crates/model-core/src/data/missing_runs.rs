//! Runs of dates that several series lose, because one of them lacks a value.

use super::series::Series;
use crate::warning::{WarningCode, Warnings};

/// Shorter runs are holidays. A run that ends the sample always matters, since it dates the forecast.
const LONG_RUN: usize = 5;
/// The most runs that get a warning each.
const MOST_REPORTED: usize = 5;

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct MissingRun {
    series: usize,
    /// The first and the last row that it lacks.
    pub(super) rows: (usize, usize),
    /// How many of them another series has.
    lost: usize,
    is_at_end: bool,
}

/// The runs of missing values of the series at these positions, once they stand in that order.
pub(super) fn arranged(runs: &[MissingRun], positions: &[usize]) -> Vec<MissingRun> {
    let moved = |run: &MissingRun| {
        Some(MissingRun { series: positions.iter().position(|&at| at == run.series)?, ..*run })
    };
    runs.iter().filter_map(moved).collect()
}

pub(super) fn find(series: &[Series]) -> Vec<MissingRun> {
    let mut runs = Vec::new();
    if series.len() < 2 {
        return runs;
    }
    let has_any = |row: &usize| series.iter().any(|one| !one.values[*row].is_nan());
    let rows: Vec<usize> = (0..series[0].values.len()).filter(has_any).collect();
    for (index, one) in series.iter().enumerate() {
        let lacks = |row: usize| one.values[row].is_nan();
        for run in rows.chunk_by(|&a, &b| lacks(a) == lacks(b)).filter(|run| lacks(run[0])) {
            let is_at_end = run.last() == rows.last();
            if run.len() >= LONG_RUN || is_at_end {
                let rows = (run[0], run[run.len() - 1]);
                runs.push(MissingRun { series: index, rows, lost: run.len(), is_at_end });
            }
        }
    }
    runs.sort_by_key(|run| (!run.is_at_end, std::cmp::Reverse(run.lost)));
    runs
}

/// The runs of missing values that touch some of the observations.
pub(super) fn within(
    runs: &[MissingRun],
    rows: &[usize],
    mut kept: impl Iterator<Item = usize>,
) -> Vec<MissingRun> {
    let Some(first) = kept.next().filter(|_| !runs.is_empty()) else { return Vec::new() };
    let last = kept.last().unwrap_or(first);
    let from = if first == 0 { 0 } else { rows[first - 1] };
    let to = if last + 1 == rows.len() { usize::MAX } else { rows[last] };
    runs.iter().copied().filter(|run| run.rows.1 >= from && run.rows.0 <= to).collect()
}

pub(super) fn report(
    runs: &[MissingRun],
    names: &[String],
    label: impl Fn(usize) -> String,
    warnings: &mut Warnings,
) {
    for run in runs.iter().take(MOST_REPORTED) {
        let name = &names[run.series];
        let from = label(run.rows.0);
        let to = label(run.rows.1);
        let effect = if run.is_at_end {
            "the sample ends early for all series, and forecasts start from there".to_owned()
        } else {
            format!("these {} dates are left out for all series", run.lost)
        };
        let text = format!("\"{name}\" has no values from {from} to {to}, so {effect}");
        warnings.push(WarningCode::MissingDates, text);
    }
    if runs.len() > MOST_REPORTED {
        let text = format!("{} more runs of dates are left out", runs.len() - MOST_REPORTED);
        warnings.push(WarningCode::MissingDates, text);
    }
}
