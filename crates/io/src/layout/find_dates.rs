//! Which columns hold the dates.

use std::collections::HashSet;

use super::calendar;
use super::dates::{DateColumn, Notation};
use super::table::{Content, Table};
use crate::cell::numeric_date::NumericDate;
use crate::cell::written;
use crate::error::at_cell;
use crate::share::is_nearly_all;
use crate::{Error, Result};

/// A date column is passed over if its share of distinct values is below this fraction of
/// another's.
const LEAST_RELATIVE_VARIETY: f64 = 0.1;
/// In a date column that belongs to one series, more than this share of the dates are distinct.
const DISTINCT_SHARE: f64 = 0.9;

/// The date columns of a table.
#[derive(Default)]
pub(super) struct DateColumns {
    /// The columns that date series, from left to right. If there are several, each series has its
    /// own.
    pub(super) used: Vec<DateColumn>,
    /// Every column that holds dates or parts of dates, used or not.
    pub(super) columns: Vec<usize>,
}

fn notation(table: &Table, column: usize, is_given: bool) -> Option<Notation> {
    let is_written_in = |format: &&String| {
        let cells =
            table.consecutive_rows(column).into_iter().map(|row| table.grid.cell(row, column));
        cells.into_iter().any(|cell| written::parse_format(format, cell).is_some())
    };
    match (table.contents[column], &table.options.date_format) {
        (Content::Date, Some(format)) => Some(Notation::Format(format.clone())),
        (_, Some(format)) => is_given.then(|| Notation::Format(format.clone())),
        (Content::Date, None) => {
            let habit = table.options.habits.date_format.as_ref().filter(is_written_in);
            Some(habit.map_or(Notation::Written, |format| Notation::Format(format.clone())))
        }
        (Content::Number, None) => {
            calendar::numeric_notation(table, column, is_given).map(Notation::Numeric)
        }
        (Content::Empty | Content::Text | Content::Time, None) => None,
    }
}

/// The share of distinct values among consecutive cells of a column.
fn variety(table: &Table, column: usize) -> f64 {
    let rows = table.consecutive_rows(column);
    let distinct: HashSet<&str> = rows.iter().map(|&row| table.grid.cell(row, column)).collect();
    distinct.len() as f64 / rows.len().max(1) as f64
}

/// The date column to use: the first one, with dates that are written out preferred to numeric
/// ones. A column that hardly varies, such as the date of an export, is passed over.
fn best<'a>(table: &Table, candidates: &[&'a DateColumn]) -> Option<&'a DateColumn> {
    if candidates.len() < 2 {
        return candidates.first().copied();
    }
    let most = candidates.iter().map(|dates| variety(table, dates.column)).fold(0.0, f64::max);
    let is_varied = |dates: &&DateColumn| {
        let is_dated_by_clock = table.contents.get(dates.column + 1) == Some(&Content::Time);
        is_dated_by_clock || variety(table, dates.column) >= LEAST_RELATIVE_VARIETY * most
    };
    let varied = candidates.iter().copied().filter(is_varied);
    varied.min_by_key(|dates| matches!(dates.notation, Notation::Numeric(_)))
}

/// The date columns of a table that has one for each series, as Bloomberg writes them. Either all
/// of them precede their numbers or all follow, and the numbers appear only on rows with a date.
fn paired(table: &Table, candidates: &[DateColumn], columns: &[usize]) -> Option<Vec<DateColumn>> {
    let numbers: Vec<usize> =
        table.columns_of(Content::Number).filter(|c| !columns.contains(c)).collect();
    let numbers_before =
        |dates: &DateColumn| numbers.partition_point(|&column| column < dates.column);
    let mut leaders: Vec<DateColumn> = Vec::new();
    for cluster in candidates.chunk_by(|one, next| numbers_before(one) == numbers_before(next)) {
        leaders.extend(best(table, &cluster.iter().collect::<Vec<_>>()).cloned());
    }
    let dates_lead = numbers_before(leaders.first()?) == 0;
    if dates_lead {
        leaders.retain(|dates| numbers_before(dates) < numbers.len());
    } else if numbers_before(leaders.last()?) < numbers.len() {
        return None;
    }
    let is_own = |dates: &DateColumn| {
        let beside = numbers[numbers_before(dates) - usize::from(!dates_lead)];
        let rows = table.consecutive_rows(beside);
        let dated =
            rows.iter().filter(|&&row| dates.date_in_row(table.grid, row).is_some()).count();
        let has_clock = table.contents.get(dates.column + 1) == Some(&Content::Time);
        is_nearly_all(dated, rows.len())
            && (has_clock || variety(table, dates.column) > DISTINCT_SHARE)
    };
    if leaders.len() < 2 || !is_own(&leaders[0]) {
        return None;
    }
    leaders.retain(is_own);
    (leaders.len() > 1).then_some(leaders)
}

pub(super) fn find(table: &Table) -> Result<DateColumns> {
    let options = table.options;
    let given = table.named("date-column", &options.date_column, &options.habits.date_column)?;
    let mut candidates: Vec<DateColumn> = Vec::new();
    for column in 0..table.width() {
        let notation = notation(table, column, given == Some(column));
        candidates.extend(notation.map(|notation| DateColumn { column, notation, clock: None }));
    }
    let mut columns: Vec<usize> = candidates.iter().map(|dates| dates.column).collect();
    candidates.retain(|dates| given.is_none_or(|column| column == dates.column));

    let is_year = |dates: &DateColumn| dates.notation == Notation::Numeric(NumericDate::Year);
    if !candidates.iter().all(is_year) {
        candidates.retain(|dates| !is_year(dates));
    } else if options.date_format.is_none() {
        let mut years = table.columns_of(Content::Number).filter(|&c| given.is_none_or(|g| g == c));
        if let Some(parts) = years.find_map(|year| calendar::parts(table, year)) {
            columns.extend(parts.columns());
            candidates = vec![parts];
        }
    }

    let single = || Vec::from_iter(best(table, &candidates.iter().collect::<Vec<_>>()).cloned());
    let mut used = paired(table, &candidates, &columns).unwrap_or_else(single);
    let is_alone = used.len() == 1;
    for dates in &mut used {
        let is_beside = table.contents.get(dates.column + 1) == Some(&Content::Time);
        dates.clock = if is_alone || is_beside { calendar::clock(table, dates) } else { None };
        columns.extend(dates.clock.iter().flat_map(|clock| clock.columns()));
    }
    match (used.first(), given, &options.date_format) {
        (None, Some(column), _) => {
            let row = table.consecutive_rows(column).first().copied().unwrap_or(table.rows.end - 1);
            let name = options.date_column.as_ref().or(options.habits.date_column.as_ref());
            Err(Error::Data(format!(
                "{} is not a date in a known form. Say how dates are written with `date-format=`",
                at_cell(
                    table.grid.line(row),
                    name.map_or("", |name| name),
                    table.grid.cell(row, column)
                )
            )))
        }
        (None, None, Some(format)) => {
            Err(Error::Data(format!("no column holds dates in the format {format}")))
        }
        _ => Ok(DateColumns { used, columns }),
    }
}

/// Which of the date columns dates a column of numbers.
pub(super) fn owner(dates: &[DateColumn], first_number: usize, column: usize) -> usize {
    let before = dates.partition_point(|dates| dates.column < column);
    let dates_lead = dates.first().is_none_or(|dates| dates.column < first_number);
    if dates_lead { before.saturating_sub(1) } else { before.min(dates.len() - 1) }
}
