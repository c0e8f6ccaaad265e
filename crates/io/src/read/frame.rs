//! Dated columns of numbers.

use std::sync::Arc;

use crate::layout::Timeline;
use crate::{Error, Note, Result, Stamp};

/// The most values in a frame whose series have different dates, with the missing ones that
/// alignment adds.
const MOST_VALUES: usize = 100_000_000;

/// One series of a [`Frame`].
#[derive(Clone, Debug)]
pub struct Series {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
    pub(super) lines: Arc<[u32]>,
}

impl Series {
    /// The series' name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A value for each row of the frame. A missing value is NaN, and all the others are finite.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each value's line in the file, or 0 if the file has no row for this series on that date.
    pub fn lines(&self) -> &Arc<[u32]> {
        &self.lines
    }
}

/// Series on common dates, oldest first.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(super) dates: Arc<Vec<Stamp>>,
    pub(super) columns: Vec<Series>,
    pub(super) notes: Vec<Note>,
}

impl Frame {
    /// The date of each row. It is empty if the file has no dates.
    pub fn dates(&self) -> &Arc<Vec<Stamp>> {
        &self.dates
    }

    /// The series, in the order in which they were asked for.
    pub fn columns(&self) -> &[Series] {
        &self.columns
    }

    /// What a user should know about these series.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// The dates that any of the series has. Series without dates line up from their first rows.
pub(super) struct CommonDates {
    pub(super) dates: Arc<Vec<Stamp>>,
    rows: usize,
}

impl CommonDates {
    /// `own` has the timeline of each series.
    pub(super) fn new(own: &[&Timeline]) -> Result<Self> {
        let Some(Timeline { stamps: first, .. }) = own.first() else {
            return Ok(Self { dates: Arc::default(), rows: 0 });
        };
        let mut others: Vec<&Arc<Vec<Stamp>>> =
            own.iter().map(|timeline| &timeline.stamps).collect();
        others.retain(|dates| !Arc::ptr_eq(dates, first) && **dates != *first);
        others.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let mut dates = first.clone();
        if !others.is_empty() {
            let mut all: Vec<Stamp> =
                others.into_iter().chain([first]).flat_map(|dates| dates.iter().copied()).collect();
            all.sort();
            all.dedup();
            dates = all.into();
        }
        let rows = own.iter().map(|timeline| timeline.rows.len()).fold(dates.len(), usize::max);
        let stored: usize = own.iter().map(|timeline| timeline.rows.len()).sum();
        if rows.saturating_mul(own.len()) > MOST_VALUES.max(stored) {
            return Err(Error::Data(format!(
                "{} series on {rows} dates are over the limit of {MOST_VALUES} values. Choose fewer with `column=`",
                own.len()
            )));
        }
        Ok(Self { dates, rows })
    }

    /// Moves a series from its `own` dates to the common dates, with NaN where it has no row.
    pub(super) fn align(&self, series: Series, own: &[Stamp]) -> Series {
        if series.values.len() == self.rows {
            return series;
        }
        let mut values = vec![f64::NAN; self.rows];
        let mut lines = vec![0; self.rows];
        for row in 0..series.values.len() {
            let position =
                own.get(row).map_or(row, |own| self.dates.partition_point(|date| date < own));
            values[position] = series.values[row];
            lines[position] = series.lines[row];
        }
        Series { name: series.name, values, lines: lines.into() }
    }
}
