//! Several series with missing observations, as they were given.

use std::ops::Range;
use std::sync::Arc;

use super::series::Series;

/// The mark of a series on the dates before its first value.
pub const NOT_STARTED: f64 = -1.0;

#[derive(Clone, Debug)]
pub(super) struct Given {
    /// Each series' values, with NaN for each missing one.
    pub(super) values: Vec<Arc<[f64]>>,
    /// The rows on which observations may end. A return may begin before them.
    pub(super) rows: Range<usize>,
}

impl Given {
    pub(super) fn of(series: &[Series]) -> Option<Self> {
        let has_missing =
            series.len() > 1 && series.iter().any(|one| one.values.iter().any(|x| x.is_nan()));
        has_missing.then(|| Self {
            values: series.iter().map(|one| one.values[..].into()).collect(),
            rows: 0..series[0].values.len(),
        })
    }

    /// With the rows that some observations cover. `rows` has the row of each observation.
    pub(super) fn around(&self, rows: &[usize], mut kept: impl Iterator<Item = usize>) -> Self {
        let rows = kept.next().map_or(0..0, |first| {
            let last = kept.last().unwrap_or(first);
            let start = if first == 0 { self.rows.start } else { rows[first - 1] + 1 };
            start..if last + 1 == rows.len() { self.rows.end } else { rows[last] + 1 }
        });
        Self { values: self.values.clone(), rows }
    }

    pub(super) fn arranged(&self, positions: &[usize]) -> Self {
        Self {
            values: positions.iter().map(|&at| self.values[at].clone()).collect(),
            rows: self.rows.clone(),
        }
    }
}
