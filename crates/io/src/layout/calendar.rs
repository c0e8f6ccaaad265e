//! Dates that look like ordinary numbers, and are recognised by their steps: Unix times, 199902, or
//! a year and a month in two columns.

use std::collections::HashMap;

use super::dates::{DateColumn, Notation, TimeOfDay};
use super::table::{Content, Table};
use crate::cell::numeric_date::{LIKELY_YEARS, NumericDate};
use crate::cell::stamp::Stamp;
use crate::cell::{label, number, time};
use crate::share::is_nearly_all;

/// Time runs one way if it steps that way more than this many times as often as the other way.
const STEPS_PER_RESTART: usize = 4;
/// Fewer steps than this could be equal by chance.
const FEWEST_REGULAR_STEPS: usize = 4;
/// Uneven steps are evidence of Unix times only if there are more than this many.
const FEWEST_UNEVEN_STEPS: usize = 10;
/// A number below this is no date, unless its column is named like one.
const SMALLEST_UNNAMED_DATE: f64 = 1e4;
/// The years in which a column without a date's name is taken for spreadsheet days.
const RECENT_YEARS: std::ops::Range<i16> = 1950..2070;
/// The mean length of a month.
const DAYS_IN_MONTH: f64 = 30.44;
/// The latest time of day as hhmm. A larger number has seconds too.
const LATEST_HHMM: i64 = 2359;

const DAY: i64 = 86_400;

/// The seconds from each stamp to the next.
fn steps(stamps: &[Stamp]) -> Vec<f64> {
    stamps.windows(2).map(|pair| (pair[1].key() - pair[0].key()).as_secs_f64()).collect()
}

/// Whether time runs one way, but for a restart at each new series of a long table.
fn runs_one_way(steps: &[f64]) -> bool {
    let forwards = steps.iter().filter(|&&step| step > 0.0).count();
    let backwards = steps.iter().filter(|&&step| step < 0.0).count();
    forwards.max(backwards) > STEPS_PER_RESTART * forwards.min(backwards)
}

/// Whether most steps are equal, as the steps of dates are and those of a growing quantity are not.
fn is_regular(steps: &[f64]) -> bool {
    let moves: Vec<i64> = steps.iter().filter(|&&s| s != 0.0).map(|s| (s * 1e3) as i64).collect();
    let mut counts: HashMap<i64, usize> = HashMap::new();
    for &step in &moves {
        // Months and years differ in length, so a step of 28 days or more is rounded to whole
        // months. Steps are in milliseconds here.
        let months = (step as f64 / 1e3 / (DAYS_IN_MONTH * DAY as f64)).round() as i64;
        let is_long = step.abs() >= 28_000 * DAY;
        *counts.entry(if is_long { months * 30_000 * DAY } else { step }).or_default() += 1;
    }
    let commonest = counts.into_values().max().unwrap_or(0);
    moves.len() >= FEWEST_REGULAR_STEPS && 2 * commonest > moves.len()
}

/// Whether a column without a date's name steps as this kind of date would.
fn is_calendar(count: NumericDate, stamps: &[Stamp]) -> bool {
    let steps = steps(stamps);
    let is_steady = runs_one_way(&steps) && is_regular(&steps);
    match count {
        // Such numbers could as well be row numbers or prices.
        NumericDate::Year | NumericDate::YearFraction | NumericDate::YearPointMonth => false,
        NumericDate::Serial => {
            let counts_rows = steps.iter().filter(|step| step.abs() == DAY as f64).count();
            let is_recent = stamps.iter().all(|stamp| RECENT_YEARS.contains(&stamp.local.year()));
            // Trading days skip the weekends, and the index of a filtered table skips at random.
            let skips_days = counts_rows > 0 && counts_rows < steps.len();
            is_steady && is_recent && !(skips_days && stamps.iter().any(Stamp::is_weekend))
        }
        NumericDate::Seconds
        | NumericDate::Milliseconds
        | NumericDate::Microseconds
        | NumericDate::Nanoseconds => {
            let has_whole_minutes = steps.iter().all(|step| step % 60.0 == 0.0);
            // Trades come unevenly, but no quantity creeps by a few millionths of itself on each row.
            let are_ticks =
                10 * steps.iter().filter(|step| step.abs() < 3600.0).count() > 9 * steps.len();
            let moves = steps.iter().filter(|&&step| step != 0.0).count();
            is_steady
                || (moves > FEWEST_UNEVEN_STEPS
                    && runs_one_way(&steps)
                    && (has_whole_minutes || are_ticks))
        }
        NumericDate::Packed
        | NumericDate::YearMonth
        | NumericDate::YearQuarter
        | NumericDate::ShortDay => is_steady,
    }
}

/// The notation of a column of plain numbers, if the numbers are dates. `is_given` says that the
/// user named the column.
pub(super) fn numeric_notation(
    table: &Table,
    column: usize,
    is_given: bool,
) -> Option<NumericDate> {
    let is_named = is_given || table.titles(column).any(label::is_date);
    let is_hinted = is_named || table.titles(column).any(label::mentions_date);
    // Most columns of a wide file are ruled out by one cell.
    let middle = table.grid.cell(table.rows.start + table.rows.len() / 2, column);
    if !is_named && middle.parse::<f64>().is_ok_and(|x| x < SMALLEST_UNNAMED_DATE) {
        return None;
    }
    let cells: Vec<&str> =
        table.consecutive_rows(column).iter().map(|&row| table.grid.cell(row, column)).collect();
    let fits = |&count: &NumericDate| {
        let usual = cells.iter().filter(|cell| count.is_usual(cell));
        let stamps: Vec<Stamp> = usual.filter_map(|cell| Some(count.parse(cell)?.stamp)).collect();
        if stamps.is_empty() || !is_nearly_all(stamps.len(), cells.len()) {
            return false;
        }
        let steps = steps(&stamps);
        match count {
            _ if table.options.habits.numeric_date == Some(count) && is_named => true,
            // A year beside daily rows does not date them.
            NumericDate::Year => is_named && (is_given || !steps.contains(&0.0)),
            NumericDate::YearPointMonth | NumericDate::YearFraction => {
                is_named && is_regular(&steps) && stamps.iter().any(|stamp| stamp.local.month() > 1)
            }
            NumericDate::ShortDay | NumericDate::YearQuarter => is_calendar(count, &stamps),
            NumericDate::Serial | NumericDate::YearMonth => is_named || is_calendar(count, &stamps),
            _ => is_named || (is_hinted && runs_one_way(&steps)) || is_calendar(count, &stamps),
        }
    };
    NumericDate::ALL.into_iter().find(fits)
}

/// The columns within this distance of the year may be its month and its day.
const MOST_COLUMNS_APART: usize = 3;

/// Dates made of the column `year`, a month or a quarter, and perhaps a day. The nearby columns are
/// tried in each role, and the choice that keeps time running one way wins.
pub(super) fn parts(table: &Table, year: usize) -> Option<DateColumn> {
    let is_year =
        |row| number::whole(table.grid.cell(row, year)).is_some_and(|y| LIKELY_YEARS.contains(&y));
    if !is_year(table.rows.start + table.rows.len() / 2) {
        return None;
    }
    let rows = table.consecutive_rows(year);
    let near = (year.saturating_sub(MOST_COLUMNS_APART)
        ..table.width().min(year + MOST_COLUMNS_APART + 1))
        .filter(|&c| c != year);
    let has_name = |column: usize, names: &[&str]| {
        table.titles(column).any(|title| label::is_one_of(title, names))
    };
    let mut best: Option<(usize, DateColumn)> = None;
    for month in near.clone() {
        let values = || rows.iter().filter_map(|&row| number::whole(table.grid.cell(row, month)));
        let is_quarter = has_name(month, &["quarter", "qtr", "q"])
            || (rows.len() > 8
                && values().max() == Some(4)
                && !has_name(month, &["month"])
                && values().zip(values().skip(1)).all(|(a, b)| a != b));
        for day in near.clone().filter(|&day| day != month && !is_quarter).map(Some).chain([None]) {
            let dates = DateColumn {
                column: year,
                notation: Notation::Parts { month, day, is_quarter },
                clock: None,
            };
            let stamps: Vec<Stamp> =
                rows.iter().filter_map(|&row| dates.date_in_row(table.grid, row)).collect();
            let steps = steps(&stamps);
            let is_named = has_name(year, &["year"])
                && has_name(month, &["month", "quarter"])
                && day.is_none_or(|day| has_name(day, &["day"]));
            let is_steady = runs_one_way(&steps) && is_regular(&steps);
            if !is_nearly_all(stamps.len(), rows.len()) || !(is_named || is_steady) {
                continue;
            }
            // The right columns tell most rows apart, and never turn time back within a year.
            let moves = steps.iter().filter(|&&step| step != 0.0).count();
            let turns = steps.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
            let named_parts = if is_named { 1 + usize::from(day.is_some()) } else { 0 };
            let merit = named_parts * rows.len() + moves - turns;
            if best.as_ref().is_none_or(|(best_merit, _)| merit >= *best_merit) {
                best = Some((merit, dates));
            }
        }
    }
    best.map(|(_, dates)| dates)
}

/// The column that holds the time of day, beside dates that have none.
pub(super) fn clock(table: &Table, dates: &DateColumn) -> Option<TimeOfDay> {
    let mut written = table.columns_of(Content::Time);
    let beside = written.clone().find(|&column| column == dates.column + 1);
    if let Some(column) = beside.or(written.next()) {
        return Some(TimeOfDay::Written(column));
    }
    let rows = table.consecutive_rows(dates.column);
    let stamps: Vec<Stamp> =
        rows.iter().filter_map(|&row| dates.date_in_row(table.grid, row)).collect();
    let has_times = stamps.iter().any(|stamp| stamp.local != stamp.local.start_of_day());
    if has_times || !stamps.windows(2).any(|pair| pair[0] == pair[1]) {
        return None;
    }

    let numbers =
        || table.columns_of(Content::Number).filter(|column| !dates.columns().contains(column));
    let named = |names: &[&str]| {
        numbers().find(|&c| table.titles(c).any(|title| label::is_one_of(title, names)))
    };
    let values = |column| -> Option<Vec<i64>> {
        rows.iter().map(|&row| number::whole(table.grid.cell(row, column))).collect()
    };
    if let Some(hour) =
        named(&["hour"]).filter(|&c| values(c).is_some_and(|all| all.iter().all(|&x| x <= 24)))
    {
        return Some(TimeOfDay::Parts { hour, minute: named(&["minute"]) });
    }
    let by_name = numbers().find(|&column| table.titles(column).any(label::is_time));
    let column = by_name.or(numbers().find(|&column| column > dates.column))?;
    let values = values(column)?;
    let has_seconds = values.iter().any(|&packed| packed > LATEST_HHMM);
    let times: Vec<_> =
        values.iter().map(|&packed| time::unpack(packed, has_seconds)).collect::<Option<_>>()?;
    // Without a name, only whole minutes at even steps tell times from numeric identifiers.
    let steps: Vec<f64> =
        times.windows(2).map(|pair| pair[1].duration_since(pair[0]).as_secs_f64()).collect();
    let is_unnamed = table.titles(column).next().is_none();
    let is_steady = (has_seconds || is_unnamed)
        && is_regular(&steps)
        && times.iter().all(|time| time.second() == 0);
    (by_name.is_some() || is_steady).then_some(TimeOfDay::Packed { column, has_seconds })
}
