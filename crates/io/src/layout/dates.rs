//! Which columns hold the dates, and how to read them.

use std::collections::HashSet;

use jiff::civil::Time;

use super::calendar;
use super::table::{Content, Table};
use crate::cell::count::Count;
use crate::cell::stamp::Stamp;
use crate::cell::written::{self, Order, Written};
use crate::cell::{number, time};
use crate::error::at_cell;
use crate::grid::Grid;
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Notation {
    Written,
    Format(String),
    Count(Count),
    /// The dates' own column is the year.
    Parts {
        month: usize,
        day: Option<usize>,
        is_quarter: bool,
    },
}

/// A time of day in columns of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Clock {
    Written(usize),
    Packed { column: usize, has_seconds: bool },
    Parts { hour: usize, minute: Option<usize> },
}

/// Where the dates of some series are.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Dates {
    pub(super) column: usize,
    pub(super) notation: Notation,
    pub(super) clock: Option<Clock>,
}

impl Clock {
    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Written(column) | Self::Packed { column, .. } => vec![column],
            Self::Parts { hour, minute } => [hour].into_iter().chain(minute).collect(),
        }
    }

    /// Joins the time in a row to its date.
    fn set(self, grid: &Grid, row: usize, day: Stamp) -> Option<Stamp> {
        let whole = |column| number::whole(grid.cell(row, column));
        let (time, offset) = match self {
            Self::Written(column) => time::parse(grid.cell(row, column))?,
            Self::Packed { column, has_seconds } => {
                (time::unpack(whole(column)?, has_seconds)?, None)
            }
            Self::Parts { hour, minute } => {
                // Power markets number the hours from 1 to 24, by their ends.
                let (hour, minute) = (whole(hour)?, minute.map_or(Some(0), whole)?);
                if (hour, minute) == (24, 0) {
                    return Some(Stamp::new(day.local.date().tomorrow().ok()?, None));
                }
                (Time::new(hour.try_into().ok()?, minute.try_into().ok()?, 0, 0).ok()?, None)
            }
        };
        Some(Stamp::new(day.local.date().to_datetime(time), offset.or(day.offset)))
    }
}

impl Dates {
    /// The columns that make up the date, without the time.
    pub(super) fn columns(&self) -> Vec<usize> {
        match self.notation {
            Notation::Parts { month, day, .. } => {
                [self.column, month].into_iter().chain(day).collect()
            }
            Notation::Written | Notation::Format(_) | Notation::Count(_) => vec![self.column],
        }
    }

    fn written(&self, grid: &Grid, row: usize) -> Option<Written> {
        let cell = grid.cell(row, self.column);
        match &self.notation {
            Notation::Written => {
                Order::ALL.into_iter().find_map(|order| written::parse_in(order, cell))
            }
            Notation::Format(format) => written::parse_format(format, cell),
            Notation::Count(count) => count.parse(cell),
            Notation::Parts { month, day, is_quarter } => {
                let whole = |cell: &str| i32::try_from(number::whole(cell)?).ok();
                let month = grid.cell(row, *month);
                let month = match is_quarter {
                    true => whole(month.trim_start_matches(['Q', 'q']))?
                        .checked_mul(3)?
                        .checked_sub(2)?,
                    false => {
                        whole(month).or_else(|| written::month_named(&month.to_lowercase()))?
                    }
                };
                let day = day.map_or(Some(1), |day| whole(grid.cell(row, day)))?;
                let stamp = Stamp::new(written::date(whole(cell)?, month, day)?, None);
                Some(Written { stamp, months: 0, lacks_century: false })
            }
        }
    }

    /// The date in one row, which may have day and month the wrong way round.
    pub(super) fn alone(&self, grid: &Grid, row: usize) -> Option<Stamp> {
        self.written(grid, row).map(|written| written.stamp)
    }

    /// The stamp of each row, and the order of day and month if that had to be worked out.
    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[usize],
        names: &[String],
    ) -> Result<(Vec<Stamp>, Option<Order>)> {
        let grid = table.grid;
        let place =
            |row, column: usize| at_cell(grid.line(row), &names[column], grid.cell(row, column));
        let (days, order) = if self.notation == Notation::Written {
            let cells: Vec<&str> = rows.iter().map(|&row| grid.cell(row, self.column)).collect();
            let reading = written::parse_column(&cells, table.options.habits.order).ok_or_else(|| {
                Error::Data(format!(
                    "{} and the dates below it are ambiguous: day and month could be in either order. \
                     Say which, as `date-format=%d/%m/%Y` or `date-format=%m/%d/%Y` does",
                    place(rows[0], self.column)
                ))
            })?;
            (reading.stamps, reading.order)
        } else {
            let dates = rows.iter().map(|&row| self.written(grid, row));
            (written::settle_centuries(dates), None)
        };

        let stamp = |(day, &row): (Option<Stamp>, &usize)| {
            let Some(mut stamp) = day else {
                let problem = match &self.notation {
                    _ if grid.cell(row, self.column) == crate::grid::FORMULA => super::UNCALCULATED.into(),
                    Notation::Format(format) => format!("is not a date in the format {format}"),
                    Notation::Parts { .. } => "makes no date with the month and the day beside it".into(),
                    Notation::Written | Notation::Count(_) => {
                        "is not a date like the others. Correct it, or say how dates are written with `date-format=`".into()
                    }
                };
                return Err(Error::Data(format!("{} {problem}", place(row, self.column))));
            };
            if let Some(clock) = self.clock {
                let not_a_time =
                    || Error::Data(format!("{} is not a time", place(row, clock.columns()[0])));
                stamp = clock.set(grid, row, stamp).ok_or_else(not_a_time)?;
            }
            Ok(stamp)
        };
        Ok((days.into_iter().zip(rows).map(stamp).collect::<Result<_>>()?, order))
    }
}

/// The date columns of a table.
#[derive(Default)]
pub(super) struct Found {
    /// Those that date series, from left to right. More than one is a date column for each series.
    pub(super) used: Vec<Dates>,
    /// All that hold dates, or parts of them.
    pub(super) columns: Vec<usize>,
}

fn notation(table: &Table, column: usize, is_given: bool) -> Option<Notation> {
    let is_written_in = |format: &&String| {
        let cells = table.run(column).into_iter().map(|row| table.grid.cell(row, column));
        cells.into_iter().any(|cell| written::parse_format(format, cell).is_some())
    };
    match (table.contents[column], &table.options.date_format) {
        (Content::Date, Some(format)) => Some(Notation::Format(format.clone())),
        (_, Some(format)) => is_given.then(|| Notation::Format(format.clone())),
        (Content::Date, None) => {
            let habit = table.options.habits.date_format.as_ref().filter(is_written_in);
            Some(habit.map_or(Notation::Written, |format| Notation::Format(format.clone())))
        }
        (Content::Number, None) => calendar::count(table, column, is_given).map(Notation::Count),
        (Content::Empty | Content::Text | Content::Time, None) => None,
    }
}

/// The share of a run of a column's cells that are different.
fn variety(table: &Table, column: usize) -> f64 {
    let rows = table.run(column);
    let distinct: HashSet<&str> = rows.iter().map(|&row| table.grid.cell(row, column)).collect();
    distinct.len() as f64 / rows.len().max(1) as f64
}

/// The first that is written out, unless it hardly varies beside another, as the date of an export does.
fn best<'a>(table: &Table, candidates: &[&'a Dates]) -> Option<&'a Dates> {
    if candidates.len() < 2 {
        return candidates.first().copied();
    }
    let most = candidates.iter().map(|dates| variety(table, dates.column)).fold(0.0, f64::max);
    let is_varied = |dates: &&Dates| {
        let is_dated_by_clock = table.contents.get(dates.column + 1) == Some(&Content::Time);
        is_dated_by_clock || variety(table, dates.column) >= 0.1 * most
    };
    let varied = candidates.iter().copied().filter(is_varied);
    varied.min_by_key(|dates| matches!(dates.notation, Notation::Count(_)))
}

/// A date column for each series, as Bloomberg writes them: each is followed, or each preceded, by
/// numbers that are there only where it has a date.
fn paired(table: &Table, candidates: &[Dates], columns: &[usize]) -> Option<Vec<Dates>> {
    let numbers: Vec<usize> =
        table.columns_of(Content::Number).filter(|c| !columns.contains(c)).collect();
    let numbers_before = |dates: &Dates| numbers.partition_point(|&column| column < dates.column);
    let mut leaders: Vec<Dates> = Vec::new();
    for cluster in candidates.chunk_by(|one, next| numbers_before(one) == numbers_before(next)) {
        leaders.extend(best(table, &cluster.iter().collect::<Vec<_>>()).cloned());
    }
    let dates_lead = numbers_before(leaders.first()?) == 0;
    if dates_lead {
        leaders.retain(|dates| numbers_before(dates) < numbers.len());
    } else if numbers_before(leaders.last()?) < numbers.len() {
        return None;
    }
    let is_own = |dates: &Dates| {
        let beside = numbers[numbers_before(dates) - usize::from(!dates_lead)];
        let rows = table.run(beside);
        let dated = rows.iter().filter(|&&row| dates.alone(table.grid, row).is_some()).count();
        let has_clock = table.contents.get(dates.column + 1) == Some(&Content::Time);
        10 * dated >= 9 * rows.len() && (has_clock || variety(table, dates.column) > 0.9)
    };
    if leaders.len() < 2 || !is_own(&leaders[0]) {
        return None;
    }
    leaders.retain(is_own);
    (leaders.len() > 1).then_some(leaders)
}

pub(super) fn find(table: &Table) -> Result<Found> {
    let options = table.options;
    let given = table.named("date-column", &options.date_column, &options.habits.date_column)?;
    let mut candidates: Vec<Dates> = Vec::new();
    for column in 0..table.width() {
        let notation = notation(table, column, given == Some(column));
        candidates.extend(notation.map(|notation| Dates { column, notation, clock: None }));
    }
    let mut columns: Vec<usize> = candidates.iter().map(|dates| dates.column).collect();
    candidates.retain(|dates| given.is_none_or(|column| column == dates.column));

    let is_year = |dates: &Dates| dates.notation == Notation::Count(Count::Year);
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
            let row = table.run(column).first().copied().unwrap_or(table.rows.end - 1);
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
        _ => Ok(Found { used, columns }),
    }
}

/// Which of the date columns dates a column of numbers.
pub(super) fn owner(dates: &[Dates], first_number: usize, column: usize) -> usize {
    let before = dates.partition_point(|dates| dates.column < column);
    let dates_lead = dates.first().is_none_or(|dates| dates.column < first_number);
    if dates_lead { before.saturating_sub(1) } else { before.min(dates.len() - 1) }
}
