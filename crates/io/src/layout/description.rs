//! A layout, as users see it.

use std::fmt;
use std::ops::RangeInclusive;

use encoding_rs::Encoding;

use super::dates::Notation;
use crate::Stamp;
use crate::cell::written::DateOrder;

/// What a column is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A date, or a part of one.
    Date,
    /// A time of day.
    Time,
    /// What tells the series of a long table apart, such as a ticker.
    Identifier,
    /// An open, a high, a low or a close.
    Quote,
    /// The amount that was traded.
    Volume,
    /// A count of the rows.
    RowNumber,
    /// Any other numbers.
    Value,
    /// Any other words.
    Text,
    /// Nothing but missing values.
    Empty,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Date => "date",
            Self::Time => "time",
            Self::Identifier => "identifier",
            Self::Quote => "quote",
            Self::Volume => "volume",
            Self::RowNumber => "row number",
            Self::Value => "value",
            Self::Text => "text",
            Self::Empty => "empty",
        })
    }
}

/// How the rows of each series run in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Forwards in time.
    OldestFirst,
    /// Backwards in time.
    NewestFirst,
    /// Neither, so that they had to be sorted.
    Mixed,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::OldestFirst => "oldest first",
            Self::NewestFirst => "newest first",
            Self::Mixed => "out of order",
        })
    }
}

/// One column of a file.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: String,
    /// The column's first label, made unique by its position.
    pub(crate) plain_name: String,
    /// The column's cells in the header, by which it can also be chosen.
    pub(crate) labels: Vec<String>,
    pub(crate) role: Role,
    pub(crate) left_out: Option<&'static str>,
    /// Whether the column can be read as a series.
    pub(crate) has_numbers: bool,
    /// Which of the file's date columns dates this column.
    pub(crate) timeline: usize,
}

impl Column {
    /// The column's name, which is `column3` or the like without a header.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the column holds.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Why the column is not among the default series, if it is not.
    pub fn left_out(&self) -> Option<&str> {
        self.left_out
    }

    /// Whether the column is among the default series.
    pub(crate) fn is_used(&self) -> bool {
        self.has_numbers && self.left_out.is_none() && !matches!(self.role, Role::Date | Role::Time)
    }
}

/// How a file is read: its format, its table, its dates and each column's role. It prints as a table.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) format: String,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(super) sheet: Option<String>,
    pub(super) lines: RangeInclusive<u32>,
    pub(super) rows: usize,
    pub(super) notation: Option<Notation>,
    pub(super) order: Option<DateOrder>,
    pub(super) direction: Option<Direction>,
    pub(super) first: Option<Stamp>,
    pub(super) last: Option<Stamp>,
    pub(super) identifiers: Option<usize>,
    pub(crate) date_columns: usize,
    pub(super) field: Option<String>,
    pub(super) columns: Vec<Column>,
}

impl Layout {
    /// The kind of file, in words.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// The encoding of a text file.
    pub fn encoding(&self) -> Option<&str> {
        self.encoding.map(Encoding::name)
    }

    /// The sheet of a workbook, or the file in an archive.
    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    /// The first and the last line of data, from 1.
    pub fn lines(&self) -> RangeInclusive<u32> {
        self.lines.clone()
    }

    /// Whether any column has a name.
    pub fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.labels.is_empty())
    }

    /// The number of rows of data.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The earliest and the latest date, if there are dates.
    pub fn span(&self) -> Option<(Stamp, Stamp)> {
        self.first.zip(self.last)
    }

    /// How the rows run, if there are dates.
    pub fn direction(&self) -> Option<Direction> {
        self.direction
    }

    /// The number of identifiers, if the table is long: a row for each date and series.
    pub fn identifiers(&self) -> Option<usize> {
        self.identifiers
    }

    /// The field that stands for each series, such as the close, if there is a choice.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// Every column, from left to right.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// How the dates are written, for [`Options::like`](crate::Options::like).
    pub(crate) fn date_habit(&self) -> Option<(&'static str, String)> {
        match self.notation {
            Some(Notation::Numeric(count)) => Some(("date-count", count.name().to_owned())),
            _ => self.order.map(|order| ("date-order", order.name().to_owned())),
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "format    {}", self.format)?;
        if let Some(encoding) = self.encoding() {
            writeln!(f, "encoding  {encoding}")?;
        }
        if let Some(sheet) = &self.sheet {
            writeln!(f, "sheet     {sheet}")?;
        }
        write!(
            f,
            "table     {} rows, on lines {} to {}",
            self.rows,
            self.lines.start(),
            self.lines.end()
        )?;
        match self.identifiers {
            Some(count) => writeln!(f, ", of {count} identifiers")?,
            None if self.date_columns > 1 => {
                writeln!(f, ", with {} date columns", self.date_columns)?
            }
            None => writeln!(f)?,
        }
        match (self.span(), self.direction, &self.notation) {
            (Some((first, last)), Some(direction), Some(notation)) => {
                writeln!(
                    f,
                    "dates     {first} to {last}, {direction}, {}",
                    notation.describe(self.order)
                )?;
            }
            _ => writeln!(f, "dates     none")?,
        }
        let width = self
            .columns
            .iter()
            .map(|column| column.name.chars().count())
            .fold(4, usize::max)
            .min(60);
        write!(f, "\ncolumn  {:width$}  role        use", "name")?;
        for (column, number) in self.columns.iter().zip(1..) {
            write!(f, "\n{number:>6}  {:width$}  {:10}  ", column.name, column.role)?;
            match column.left_out {
                Some(reason) => write!(f, "left out: {reason}")?,
                None if column.is_used() => write!(f, "modelled")?,
                None => write!(f, "used")?,
            }
        }
        Ok(())
    }
}
