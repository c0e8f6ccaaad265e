//! Which rows of a table are data.

use super::dates::DateColumn;
use super::table::Table;
use super::tables::footnotes;
use crate::cell::number;
use crate::{Error, Note, Result, Topic};

/// A cell in the date column with at least this many digits is meant as a date, even with a typo.
const FEWEST_DATE_DIGITS: usize = 4;
/// A possible header is compared with this many rows below it.
const ROWS_BELOW_HEADER: usize = 20;
/// A numeric ticker has at least this many digits.
const FEWEST_TICKER_DIGITS: usize = 4;
/// Short rows are a file's own style, and not errors, if more than one row in this many is short.
const ROWS_PER_SHORT_ROW: usize = 20;

/// Up to this many rows without a date, at either end of a table, may be a live quote or totals,
/// and are left out. More than that are data whose dates are lost, which is an error.
const MOST_DATELESS: usize = 3;

/// If a header follows within this many rows of the first numbers, those numbers were details of
/// the export.
const MOST_DETAILS: usize = 5;

pub(super) struct Body {
    /// The rows that may name the columns.
    pub(super) titles: std::ops::Range<usize>,
    /// The rows of data. Repeats of the header are left out.
    pub(super) rows: Vec<usize>,
}

/// Tells a table's rows of data from its titles and notes, once its columns of dates and numbers
/// are known.
pub(super) struct RowClassifier<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) dates: &'a [DateColumn],
    /// The columns of numbers that are no part of a date.
    pub(super) numbers: &'a [usize],
}

/// A spreadsheet's error, or a number with something wrong about it, such as "about 100.13".
fn is_damaged_number(cell: &str) -> bool {
    let has_fraction = |word: &str| {
        number::plain(word)
            .is_some_and(|plain| plain.fraction.is_some_and(|(_, decimals)| decimals > 0))
    };
    (cell.starts_with('#') && cell.ends_with(['!', '?']))
        || cell.split(' ').any(has_fraction)
        || cell.starts_with(|c: char| c.is_numeric() && !c.is_ascii())
}

impl RowClassifier<'_> {
    fn values(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        self.numbers.iter().map(move |&column| self.table.grid.cell(row, column))
    }

    fn is_missing(&self, cell: &str) -> bool {
        self.table.options.is_missing(cell)
    }

    fn has_date(&self, row: usize) -> bool {
        self.dates.iter().any(|dates| dates.date_in_row(self.table.grid, row).is_some())
    }

    fn has_only_numbers(&self, row: usize) -> bool {
        self.values(row).any(number::looks_numeric)
            && self.values(row).all(|cell| number::looks_numeric(cell) || self.is_missing(cell))
    }

    fn is_all_words(&self, row: usize) -> bool {
        let is_word = |cell| !number::looks_numeric(cell) && !self.is_missing(cell);
        2 * self.values(row).filter(|cell| is_word(cell)).count() > self.numbers.len()
            && !self.has_date(row)
    }

    /// Whether a row is meant as data. A row with a typo counts, so that it gets an error and is
    /// not silently dropped.
    fn is_data(&self, row: usize) -> bool {
        let Some(dates) = self.dates.first() else {
            let filled = self.values(row).filter(|cell| !cell.is_empty());
            let numeric =
                filled.clone().filter(|cell| number::looks_numeric(cell) || self.is_missing(cell));
            return 2 * numeric.count() >= filled.count().max(1);
        };
        let cell = self.table.grid.cell(row, dates.column);
        let is_meant_as_date = cell.bytes().filter(u8::is_ascii_digit).count()
            >= FEWEST_DATE_DIGITS
            || cell == crate::grid::FORMULA;
        self.has_date(row) || (is_meant_as_date && self.has_only_numbers(row))
    }

    fn is_dateless(&self, row: usize) -> bool {
        let is_blank =
            |dates: &DateColumn| self.is_missing(self.table.grid.cell(row, dates.column));
        !self.dates.is_empty() && self.dates.iter().all(is_blank) && self.has_only_numbers(row)
    }

    /// Whether a row with digits is a header, in a table without dates.
    fn is_header_with_digits(&self, row: usize) -> bool {
        let grid = self.table.grid;
        let below = row + 1..self.table.rows.end.min(row + 1 + ROWS_BELOW_HEADER);
        if !self.dates.is_empty() || below.is_empty() {
            return false;
        }
        let is_name = |(cell, next): (&str, &str)| {
            (cell.starts_with(char::is_alphabetic) || cell.ends_with(char::is_alphabetic))
                && !self.is_missing(cell)
                && cell.parse::<f64>().is_err()
                && number::parse_either(cell).is_none()
                && (number::parse_either(next).is_some() || self.is_missing(next))
        };
        // pandas calls unnamed columns 0, 1, 2 and so on.
        let labels = grid.cells(row).skip_while(|cell| cell.is_empty());
        let is_numbered = labels.zip(0..).all(|(cell, i)| cell == i.to_string())
            && grid.cell(row + 1, grid.width(row) - 1).contains('.');
        // Asian tickers are whole numbers, and far from the prices below them.
        let is_code =
            |(cell, next): (&str, &str)| match (cell.parse::<u32>(), number::parse_either(next)) {
                (Ok(code), Some(value)) => {
                    cell.len() >= FEWEST_TICKER_DIGITS
                        && !(0.5..2.0).contains(&(value / f64::from(code)))
                }
                _ => false,
            };
        let has_fractions =
            below.clone().any(|row| self.values(row).any(|cell| cell.contains(['.', ','])));
        let mut pairs = self.values(row).zip(self.values(row + 1));
        pairs.clone().any(is_name) || is_numbered || (has_fractions && pairs.all(is_code))
    }

    /// The first row of data. A title that has a date and no numbers does not count.
    fn first(&self) -> Option<usize> {
        let rows = self.table.rows.clone();
        let has_numbers =
            |row: usize| self.is_data(row) && self.values(row).any(number::looks_numeric);
        let from = |start: usize| (start..rows.end).find(|&row| has_numbers(row));
        let mut first = from(rows.start)?;
        let mut next = (first + 1..rows.end).take(MOST_DETAILS);
        let is_header = |&row: &usize| {
            let is_new = !(rows.start..first).any(|top| self.is_all_words(top));
            self.is_all_words(row) && is_new && !self.dates.is_empty()
        };
        if let Some(header) = next.find(is_header) {
            first = from(header).unwrap_or(first);
        }
        // Under a header, a cell such as "l00.13" is a typo and not a second header.
        let is_under_header = first > rows.start && self.is_all_words(first - 1);
        let has_fraction = self.values(first).any(|cell| cell.contains(['.', ',']));
        if self.is_header_with_digits(first) && !(is_under_header && has_fraction) {
            return from(first + 1).map(|next| self.include_missing_rows(next, first + 1));
        }
        first = self.include_missing_rows(first, rows.start);
        let is_damaged = self.dates.is_empty()
            && first >= rows.start + 2
            && self.is_all_words(first - 2)
            && self.values(first - 1).any(is_damaged_number);
        Some(first - usize::from(is_damaged))
    }

    /// Moves `first` up over the rows whose values are all missing, since those rows are data too.
    fn include_missing_rows(&self, mut first: usize, top: usize) -> usize {
        let grid = self.table.grid;
        while first > top
            && self.is_data(first - 1)
            && grid.width(first - 1) >= grid.width(first).min(2)
        {
            first -= 1;
        }
        first
    }

    pub(super) fn body(&self, notes: &mut Vec<Note>) -> Result<Body> {
        let grid = self.table.grid;
        let rows = self.table.rows.clone();
        let mut first = self.first().ok_or(Error::Empty("there are no rows of data".into()))?;
        let mut last = (first..rows.end).rfind(|&row| self.is_data(row)).unwrap_or(first);

        // Numbers without a date, above the data, are rows of data if a header is above them.
        // Otherwise they are the header.
        let above = (rows.start..first).rev().take_while(|&row| self.is_dateless(row)).count();
        let is_under_header = first - above > rows.start && self.is_all_words(first - above - 1);
        let above = if is_under_header || above > MOST_DATELESS { above } else { 0 };
        let below = (last + 1..rows.end).take_while(|&row| self.is_dateless(row)).count();
        let titles = rows.start..first - above;
        let end = last + 1 + below;
        for (count, row) in [(above, titles.end), (below, last + 1)] {
            if (1..=MOST_DATELESS).contains(&count) {
                let others = if count > 1 {
                    format!(", as are the next {}", count - 1)
                } else {
                    String::new()
                };
                let text = format!(
                    "line {} has numbers and no date, and is left out{others}. Give it a date if it is an observation",
                    grid.line(row)
                );
                notes.push(Note::new(Topic::RowsLeftOut, text));
            }
        }
        if above > MOST_DATELESS {
            first -= above;
        }
        if below > MOST_DATELESS {
            last += below;
        }
        if end < rows.end {
            notes.push(footnotes(grid, end));
        }

        let nearest = titles.clone().rev().take(MOST_DETAILS);
        let headers: Vec<Vec<&str>> = nearest.map(|top| grid.cells(top).collect()).collect();
        let repeats_header = |row: usize| {
            let first = grid.cell(row, 0);
            headers
                .iter()
                .any(|header| header[0] == first && grid.cells(row).eq(header.iter().copied()))
        };
        Ok(Body { rows: (first..=last).filter(|&row| !repeats_header(row)).collect(), titles })
    }

    /// Refuses a row with too many or too few cells, since a stray or a lost separator shifts
    /// numbers into the wrong column.
    pub(super) fn check_widths(&self, body: &[usize], labels: &[Vec<String>]) -> Result<()> {
        let Table { grid, usual_width, .. } = *self.table;
        if grid.separator.is_none() {
            return Ok(());
        }
        let needed = self.numbers.last().map_or(0, |column| column + 1);
        let short = body.iter().filter(|&&row| grid.width(row) < needed).count();
        let is_ragged =
            needed <= 2 || ROWS_PER_SHORT_ROW * short > body.len() || self.dates.len() > 1;
        let named = labels.iter().rposition(|labels| !labels.is_empty()).map(|column| column + 1);
        let allowed = match named {
            // Only with commas can the extra cells be the halves of numbers.
            Some(named) if usual_width > named && grid.separator != Some(b',') => usual_width,
            Some(named) => named,
            None => self.table.width(),
        };
        for &row in body {
            let line = grid.line(row);
            let found = grid.width(row);
            let has_extra =
                (allowed..found).any(|column| number::looks_numeric(grid.cell(row, column)));
            if has_extra || (found < needed && !is_ragged) {
                return Err(Error::Data(format!(
                    "line {line} has {found} cells, not {allowed}. Is a separator missing, or a number's comma not quoted?"
                )));
            }
        }
        Ok(())
    }
}
