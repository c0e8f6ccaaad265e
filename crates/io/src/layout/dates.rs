//! How to read the dates in the columns that hold them.

use jiff::civil::Time;

use super::table::Table;
use crate::cell::numeric_date::NumericDate;
use crate::cell::stamp::Stamp;
use crate::cell::written::{self, DateOrder, ParsedDate};
use crate::cell::{number, time};
use crate::error::at_cell;
use crate::grid::Grid;
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Notation {
    Written,
    Format(String),
    Numeric(NumericDate),
    /// The year is in the date column itself, and the month and the day are in other columns.
    Parts {
        month: usize,
        day: Option<usize>,
        is_quarter: bool,
    },
}

/// A time of day in columns of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TimeOfDay {
    Written(usize),
    Packed { column: usize, has_seconds: bool },
    Parts { hour: usize, minute: Option<usize> },
}

/// A column that dates some series, with its notation and any columns that give the time of day.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct DateColumn {
    pub(super) column: usize,
    pub(super) notation: Notation,
    pub(super) clock: Option<TimeOfDay>,
}

impl Notation {
    pub(super) fn describe(&self, order: Option<DateOrder>) -> String {
        match self {
            Self::Written => order.map_or("written out", DateOrder::name).to_owned(),
            Self::Format(format) => format!("in the format {format}"),
            Self::Numeric(count) => format!("as {}", count.name()),
            Self::Parts { .. } => "in parts".to_owned(),
        }
    }
}

impl TimeOfDay {
    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Written(column) | Self::Packed { column, .. } => vec![column],
            Self::Parts { hour, minute } => [hour].into_iter().chain(minute).collect(),
        }
    }

    /// The date `day` with this row's time of day.
    fn set(self, grid: &Grid, row: usize, day: Stamp) -> Option<Stamp> {
        let whole = |column| number::whole(grid.cell(row, column));
        let (time, offset) = match self {
            Self::Written(column) => time::parse(grid.cell(row, column))?,
            Self::Packed { column, has_seconds } => {
                (time::unpack(whole(column)?, has_seconds)?, None)
            }
            Self::Parts { hour, minute } => {
                // Power markets number the hours from 1 to 24, by their ends.
                let hour = whole(hour)?;
                let minute = minute.map_or(Some(0), whole)?;
                if (hour, minute) == (24, 0) {
                    return Some(Stamp::new(day.local.date().tomorrow().ok()?, None));
                }
                (Time::new(hour.try_into().ok()?, minute.try_into().ok()?, 0, 0).ok()?, None)
            }
        };
        Some(Stamp::new(day.local.date().to_datetime(time), offset.or(day.offset())))
    }
}

impl DateColumn {
    /// The columns that make up the date, without the time.
    pub(super) fn columns(&self) -> Vec<usize> {
        match self.notation {
            Notation::Parts { month, day, .. } => {
                [self.column, month].into_iter().chain(day).collect()
            }
            Notation::Written | Notation::Format(_) | Notation::Numeric(_) => vec![self.column],
        }
    }

    fn written(&self, grid: &Grid, row: usize) -> Option<ParsedDate> {
        let cell = grid.cell(row, self.column);
        match &self.notation {
            Notation::Written => {
                DateOrder::ALL.into_iter().find_map(|order| written::parse_in(order, cell))
            }
            Notation::Format(format) => written::parse_format(format, cell),
            Notation::Numeric(count) => count.parse(cell),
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
                Some(ParsedDate { stamp, months: 0, lacks_century: false })
            }
        }
    }

    /// The date in one row, without regard to the rest of the column. Day and month may therefore
    /// be swapped.
    pub(super) fn date_in_row(&self, grid: &Grid, row: usize) -> Option<Stamp> {
        self.written(grid, row).map(|written| written.stamp)
    }

    /// The stamp of each row, and the order of day and month if that had to be worked out.
    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[usize],
        names: &[String],
    ) -> Result<(Vec<Stamp>, Option<DateOrder>)> {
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
            (written::assign_centuries(dates), None)
        };

        let stamp = |(day, &row): (Option<Stamp>, &usize)| {
            let Some(mut stamp) = day else {
                let problem = match &self.notation {
                    _ if grid.cell(row, self.column) == crate::grid::FORMULA => crate::grid::UNCALCULATED.into(),
                    Notation::Format(format) => format!("is not a date in the format {format}"),
                    Notation::Parts { .. } => "makes no date with the month and the day beside it".into(),
                    Notation::Written | Notation::Numeric(_) => {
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
