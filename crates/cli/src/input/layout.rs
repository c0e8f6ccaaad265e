//! Where the data are in a grid: which rows are header, body and notes, and what each column holds.

use std::ops::Range;

use rayon::prelude::*;

use super::grid::Grid;
use super::{date, number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Empty,
    Text,
    Date,
    Time,
    Number,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) contents: Vec<Content>,
    pub(super) dates: Option<usize>,
    /// Whether the dates are plain numbers, such as a spreadsheet's day counts.
    pub(super) are_counts: bool,
    /// The rows of data. Repeats of the header are left out.
    pub(super) body: Vec<usize>,
    /// For each column, its cells in the header rows. The first is the best name.
    pub(super) labels: Vec<Vec<String>>,
    pub(super) notes: Vec<String>,
}

const DATE_NAMES: [&str; 9] =
    ["date", "datum", "fecha", "day", "time", "timestamp", "datetime", "year", "observation_date"];

/// At most 300 rows, spread over a range.
pub(super) fn spread(rows: Range<usize>) -> impl Iterator<Item = usize> + Clone {
    rows.clone().step_by((rows.len() / 150).max(1) | 1)
}

fn classify(cell: &str, format: Option<&str>) -> Content {
    match cell {
        _ if number::is_missing(cell) => Content::Empty,
        _ if format.is_some_and(|format| date::parse_format(format, cell).is_some())
            || date::is_date(cell) =>
        {
            Content::Date
        }
        _ if date::parse_time(cell).is_some() => Content::Time,
        _ if number::resembles(cell) => Content::Number,
        _ => Content::Text,
    }
}

/// What most of a column's cells are. A sparse column is searched beyond the sample.
fn content(grid: &Grid, column: usize, format: Option<&str>) -> Content {
    let filled = |row: usize| {
        Some(classify(grid.cell(row, column), format)).filter(|&content| content != Content::Empty)
    };
    let mut found: Vec<Content> = spread(0..grid.len()).filter_map(filled).collect();
    if found.len() < 20 {
        found = (0..grid.len()).filter_map(filled).take(100).collect();
    }
    // Up to a few cells of text at the top are the header.
    let titles = found.iter().take_while(|&&content| content == Content::Text).count().min(4);
    let count =
        |content: &Content| found[titles..].iter().filter(|&found| found == content).count();
    let contents = [Content::Text, Content::Time, Content::Date, Content::Number];
    contents
        .into_iter()
        .filter(|content| count(content) > 0)
        .max_by_key(count)
        .unwrap_or(Content::Empty)
}

impl Layout {
    pub(super) fn new(grid: &Grid, format: Option<&str>) -> Result<Self, String> {
        let mut widths: Vec<usize> = spread(0..grid.len()).map(|row| grid.width(row)).collect();
        widths.sort_unstable();
        let usual_width = *widths.get(widths.len() / 2).ok_or("there are no data")?;
        let width = widths[widths.len() * 19 / 20];
        let mut contents: Vec<Content> =
            (0..width).into_par_iter().map(|column| content(grid, column, format)).collect();
        let is_counted = |column: &usize| {
            let is_named = |row| {
                DATE_NAMES.iter().any(|name| name.eq_ignore_ascii_case(grid.cell(row, *column)))
            };
            let counts = spread(grid.len() / 2..grid.len())
                .filter(|&row| date::parse_count(grid.cell(row, *column)).is_some());
            let is_distinct =
                grid.cell(grid.len() / 2, *column) != grid.cell(grid.len() / 2 - 1, *column);
            (0..grid.len().min(20)).any(is_named)
                && is_distinct
                && 10 * counts.count() >= 9 * spread(grid.len() / 2..grid.len()).count()
        };
        let written = contents.iter().position(|&content| content == Content::Date);
        let dates = written.or_else(|| {
            (0..width)
                .filter(|&column| grid.len() > 2 && contents[column] == Content::Number)
                .find(is_counted)
        });
        dates.into_iter().for_each(|column| contents[column] = Content::Date);
        if !contents.contains(&Content::Number) {
            return Err("no column holds numbers".into());
        }
        let are_counts = written.is_none();
        let mut layout = Self {
            contents,
            dates,
            are_counts,
            body: Vec::new(),
            labels: Vec::new(),
            notes: Vec::new(),
        };

        let is_data = |&row: &usize| layout.is_data(grid, row, format);
        let mut first = (0..grid.len()).find(is_data).ok_or("there are no rows of data")?;
        let last = (0..grid.len()).rfind(is_data).unwrap_or(first);
        first += usize::from(first == 0 && layout.is_numbered_header(grid));
        layout.labels = layout.header(grid, first);
        let repeats_header = |row: usize| {
            (0..first).any(|top| (0..width).all(|c| grid.cell(top, c) == grid.cell(row, c)))
        };
        layout.body = (first..=last)
            .filter(|&row| {
                grid.cell(row, 0) != grid.cell(first.max(1) - 1, 0) || !repeats_header(row)
            })
            .collect();
        if last + 1 < grid.len() {
            layout
                .notes
                .push(format!("the lines from {} on are notes, not data", grid.line(last + 1)));
        }
        layout.check_widths(grid, usual_width)?;
        Ok(layout)
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.contents.len()).filter(|&column| self.contents[column] == Content::Number)
    }

    /// Whether a row is meant as data. One with a typo is, so that it gets an error and is not dropped.
    fn is_data(&self, grid: &Grid, row: usize, format: Option<&str>) -> bool {
        let cells = || self.numbers().map(|column| grid.cell(row, column));
        let has_numbers = cells().any(number::resembles)
            && cells().all(|cell| number::resembles(cell) || number::is_missing(cell));
        match self.dates.map(|column| grid.cell(row, column)) {
            Some(cell) if classify(cell, format) == Content::Date => row > 0 || grid.width(row) > 1,
            Some(cell) => {
                has_numbers
                    && (cell.bytes().filter(u8::is_ascii_digit).count() >= 4
                        || (cell.is_empty() && row > 0))
            }
            None if row == 0 => {
                has_numbers || cells().all(|cell| !cell.is_empty() && number::is_missing(cell))
            }
            None => {
                2 * cells().filter(|cell| number::resembles(cell)).count()
                    >= cells().filter(|cell| !cell.is_empty()).count().max(1)
            }
        }
    }

    /// Whether the first row is the 0, 1, 2… that pandas gives to unnamed columns.
    fn is_numbered_header(&self, grid: &Grid) -> bool {
        let labels = (0..grid.width(0))
            .map(|column| grid.cell(0, column))
            .skip_while(|cell| cell.is_empty());
        self.dates.is_none()
            && grid.len() > 1
            && labels.zip(0..).all(|(cell, i)| cell == i.to_string())
            && grid.cell(1, grid.width(0) - 1).contains('.')
    }

    fn header(&self, grid: &Grid, first: usize) -> Vec<Vec<String>> {
        let width = self.contents.len();
        let label = |row: usize, column: usize| {
            // R leaves out the name of the column of row names.
            let is_shifted = grid.width(row) + 1 == grid.width(first.min(grid.len() - 1))
                && self.contents[width - 1] == Content::Number
                && row == 0
                && first == 1;
            column
                .checked_sub(is_shifted.into())
                .map_or("", |column| grid.cell(row, column).trim_start_matches("# "))
        };
        let filled =
            |row: usize| self.numbers().filter(|&column| !label(row, column).is_empty()).count();
        let most = (0..first).map(filled).max().unwrap_or(0).max(1);
        let mut rows: Vec<usize> = (0..first).filter(|&row| 2 * filled(row) >= most).collect();
        rows.sort_by_cached_key(|&row| {
            let distinct: std::collections::BTreeSet<&str> =
                self.numbers().map(|column| label(row, column)).collect();
            let date_label = self.dates.map_or("", |column| label(row, column));
            let names_dates = DATE_NAMES.iter().any(|name| name.eq_ignore_ascii_case(date_label));
            std::cmp::Reverse((
                filled(row),
                names_dates,
                distinct.len(),
                !date_label.is_empty(),
                row,
            ))
        });
        let labels = |column| {
            rows.iter()
                .map(|&row| label(row, column).replace("\"\"", "\""))
                .filter(|text| !text.is_empty())
                .collect()
        };
        (0..width).map(labels).collect()
    }

    /// A stray or a lost separator shifts numbers into the wrong column.
    fn check_widths(&self, grid: &Grid, usual: usize) -> Result<(), String> {
        let needed = self.numbers().last().map_or(0, |column| column + 1);
        let short = self.body.iter().filter(|&&row| grid.width(row) < needed).count();
        let is_ragged = needed <= 2 || 20 * short > self.body.len();
        let named =
            self.labels.iter().rposition(|labels| !labels.is_empty()).map(|column| column + 1);
        let allowed = named.map_or(self.contents.len(), |named| {
            if usual > named && grid.separator != b',' { usual } else { named }
        });
        for &row in &self.body {
            let has_extra =
                (allowed..grid.width(row)).any(|column| number::resembles(grid.cell(row, column)));
            if has_extra || (grid.width(row) < needed && !is_ragged) {
                let (line, found) = (grid.line(row), grid.width(row));
                return Err(format!(
                    "line {line} has {found} cells, not {allowed}. Is a separator missing, or a number's comma not quoted?"
                ));
            }
        }
        Ok(())
    }
}
