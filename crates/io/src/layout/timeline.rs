//! The rows of some series, in the order of time.

use std::sync::Arc;

use super::description::Direction;
use crate::cell::stamp::Stamp;
use crate::grid::Grid;
use crate::{Note, Topic};

/// With fewer steps between dates than this, none is called unusually long.
const FEWEST_STEPS: usize = 11;

/// A step at either end is suspect if it is about a year or more, and this many times any other.
const FAR_APART: i32 = 20;
const ALMOST_A_YEAR: jiff::SignedDuration = jiff::SignedDuration::from_hours(24 * 330);

/// Rows in the order of the file, with their dates if it has any.
pub(super) struct DatedRows {
    /// The identifier that the rows share in a long table.
    pub(super) name: Option<String>,
    pub(super) rows: Vec<usize>,
    pub(super) stamps: Vec<Stamp>,
    /// Whether each stamp is later than the one before, which spares most files all sorting.
    pub(super) is_rising: bool,
}

/// The rows of the series that share their dates, oldest first.
#[derive(Debug)]
pub(crate) struct Timeline {
    pub(crate) name: Option<String>,
    /// The dates, distinct and rising. There are none if the file has no dates.
    pub(crate) stamps: Arc<Vec<Stamp>>,
    pub(crate) rows: Vec<usize>,
    pub(crate) lines: Arc<[u32]>,

    pub(crate) repeats: Vec<RepeatedDate>,
}

/// A further row for a date that a timeline already has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RepeatedDate {
    /// The position of the date in the timeline.
    pub(crate) position: usize,
    pub(crate) row: usize,
}

impl DatedRows {
    pub(super) fn new(name: Option<String>, rows: Vec<usize>, stamps: Vec<Stamp>) -> Self {
        Self { is_rising: stamps.is_sorted_by(|a, b| a < b), name, rows, stamps }
    }

    fn has_several_a_day(&self) -> bool {
        let share_a_day =
            |pair: &[Stamp]| pair[0].local.date() == pair[1].local.date() && pair[0] != pair[1];
        if self.stamps.windows(2).any(share_a_day) {
            return true;
        }
        let mut sorted = self.stamps.clone();
        sorted.sort();
        sorted.windows(2).any(share_a_day)
    }

    /// The direction of the rows, and a note on the first that is out of place.
    fn direction(&self, grid: &Grid) -> (Direction, Option<Note>) {
        let stamps = &self.stamps;
        if self.is_rising {
            return (Direction::OldestFirst, self.stray_end(grid));
        }
        let count = |order| stamps.windows(2).filter(|pair| pair[0].cmp(&pair[1]) == order).count();
        let rises = count(std::cmp::Ordering::Less) >= count(std::cmp::Ordering::Greater);
        let is_against =
            |a: usize, b: usize| if rises { stamps[a] > stamps[b] } else { stamps[a] < stamps[b] };
        let Some(turn) = (1..stamps.len()).find(|&at| is_against(at - 1, at)) else {
            return (
                if rises { Direction::OldestFirst } else { Direction::NewestFirst },
                self.stray_end(grid),
            );
        };
        // The row before the turn is the stray one if its neighbours are in order without it.
        let is_earlier_stray = turn < 2 || !is_against(turn - 2, turn);
        let (stray, other) = if is_earlier_stray { (turn - 1, turn) } else { (turn, turn - 1) };
        let text = format!(
            "line {}: {} is out of order beside {} on line {}. The rows are neither oldest nor newest first, \
             and were sorted. If a date is mistyped, correct it",
            grid.line(self.rows[stray]),
            stamps[stray],
            stamps[other],
            grid.line(self.rows[other]),
        );
        (Direction::Mixed, Some(Note::new(Topic::Disorder, text)))
    }

    /// A note if the first or the last date is far from the others. A mistyped year there leaves
    /// the rows in order, so no other check finds it.
    fn stray_end(&self, grid: &Grid) -> Option<Note> {
        let stamps = &self.stamps;
        let last = self.stamps.len().checked_sub(1).filter(|&last| last >= FEWEST_STEPS)?;
        let step = |a: usize, b: usize| (stamps[a].key() - stamps[b].key()).abs();
        let (stray, other) =
            [(0, 1), (last, last - 1)].into_iter().max_by_key(|&(a, b)| step(a, b))?;
        let is_far = step(stray, other) >= ALMOST_A_YEAR
            && (2..last).all(|at| step(at - 1, at) * FAR_APART < step(stray, other));
        let text = format!(
            "line {}: {} is far from the nearest date, {}. If it is mistyped, correct it",
            grid.line(self.rows[stray]),
            stamps[stray],
            stamps[other]
        );
        is_far.then(|| Note::new(Topic::Disorder, text))
    }

    fn into_timeline(self, grid: &Grid, drops_weekends: bool) -> Timeline {
        let Self { name, mut rows, mut stamps, is_rising } = self;
        let mut repeats = Vec::new();
        if drops_weekends && !stamps.is_empty() || !is_rising {
            let mut dated: Vec<(Stamp, usize)> = stamps.drain(..).zip(rows.drain(..)).collect();
            dated.retain(|(stamp, _)| !(drops_weekends && stamp.is_weekend()));
            dated.sort_by_key(|(stamp, _)| *stamp);
            for (stamp, row) in dated {
                if stamps.last() == Some(&stamp) {
                    repeats.push(RepeatedDate { position: stamps.len() - 1, row });
                } else {
                    stamps.push(stamp);
                    rows.push(row);
                }
            }
        }
        let lines = rows.iter().map(|&row| grid.line(row)).collect();
        Timeline { name, stamps: stamps.into(), rows, lines, repeats }
    }
}

/// Sorts each set of rows by date. Unless some set has several rows a day, times of day and offsets
/// are ignored.
pub(super) fn arrange(
    grid: &Grid,
    mut runs: Vec<DatedRows>,
    drops_weekends: bool,
    notes: &mut Vec<Note>,
) -> (Vec<Timeline>, Option<Direction>) {
    let is_daily = !runs.iter().any(DatedRows::has_several_a_day);
    let mut direction = None;
    let mut remark = None;
    for run in runs.iter_mut().filter(|run| !run.stamps.is_empty()) {
        if is_daily {
            for stamp in &mut run.stamps {
                stamp.is_day = true;
            }
            run.is_rising = run.stamps.is_sorted_by(|a, b| a < b);
        }
        let (own, note) = run.direction(grid);
        if direction.is_none() || own == Direction::Mixed {
            direction = Some(own);
        }
        remark = remark.or(note);
    }
    notes.extend(remark);
    (runs.into_iter().map(|run| run.into_timeline(grid, drops_weekends)).collect(), direction)
}
