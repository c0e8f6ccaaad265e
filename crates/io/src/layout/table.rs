//! One table of a grid, and what kind of cells each of its columns has.

use std::collections::HashSet;
use std::ops::Range;

use rayon::prelude::*;

use crate::cell::{label, number, time, written};
use crate::error::listed;
use crate::grid::{Grid, sample_positions};
use crate::{Error, Options, Result};

/// If a sample has fewer filled cells than this, the column is sparse and is searched from the top.
const FEWEST_SAMPLED: usize = 20;
/// The filled cells that are taken from a sparse column.
const MOST_FROM_SPARSE: usize = 100;
/// Up to this many cells of text at the top of a column are its header.
const MOST_HEADER_CELLS: usize = 4;
/// A column of mostly text is a series that is often missing, if it has at most this many different
/// words.
const MOST_MISSING_WORDS: usize = 2;
/// Such a series also has at least this many different numbers.
const FEWEST_DIFFERENT_NUMBERS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Empty,
    Text,
    Date,
    Time,
    Number,
}

/// The most rows of titles and headers that are searched for a column's name.
const MOST_TITLES: usize = 60;

/// This many consecutive cells are enough to show how a column steps.
const CONSECUTIVE_ROWS: usize = 200;

/// Below this many columns, starting the threads takes longer than the work.
const PARALLEL_FROM: usize = 64;

pub(super) struct Table<'a> {
    pub(super) grid: &'a Grid,
    pub(super) options: &'a Options,
    /// The table's rows: its titles, header, data and notes.
    pub(super) rows: Range<usize>,
    pub(super) contents: Vec<Content>,
    /// The number of cells in most rows.
    pub(super) usual_width: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(grid: &'a Grid, rows: Range<usize>, options: &'a Options) -> Result<Self> {
        let mut widths: Vec<usize> =
            sample_positions(rows.clone()).map(|row| grid.width(row)).collect();
        widths.sort_unstable();
        let Some(&usual_width) = widths.get(widths.len() / 2) else {
            return Err(Error::Empty("there are no data".into()));
        };
        // In a text file the width is the rows' 95th percentile, so that a stray separator adds no
        // column. A workbook's rows end at their last filled cell, so there it is the maximum.
        let width = match grid.separator {
            Some(_) => widths[widths.len() * 19 / 20],
            None => rows
                .clone()
                .take(MOST_TITLES)
                .map(|row| grid.width(row))
                .chain(widths)
                .max()
                .unwrap_or(0),
        };
        let mut table = Self { grid, options, rows, contents: Vec::new(), usual_width };
        let content = |column| table.content(column);
        table.contents = match width < PARALLEL_FROM {
            true => (0..width).map(content).collect(),
            false => (0..width).into_par_iter().map(content).collect(),
        };
        Ok(table)
    }

    pub(super) fn width(&self) -> usize {
        self.contents.len()
    }

    pub(super) fn columns_of(&self, content: Content) -> impl Iterator<Item = usize> + Clone {
        (0..self.width()).filter(move |&column| self.contents[column] == content)
    }

    fn classify(&self, cell: &str) -> Content {
        let format = self.options.date_format.as_ref().or(self.options.habits.date_format.as_ref());
        let is_formatted = |format: &String| written::parse_format(format, cell).is_some();
        // Of the plain numbers, only one such as 20241028 is a date on its face.
        let is_plain = |plain: number::Plain| plain.fraction.is_some() || plain.whole.len() != 8;
        match cell {
            _ if format.is_some_and(is_formatted) => Content::Date,
            _ if number::plain(cell).is_some_and(is_plain) => Content::Number,
            _ if self.options.is_missing(cell) => Content::Empty,
            _ if written::is_date(cell) => Content::Date,
            _ if time::parse(cell).is_some() => Content::Time,
            _ if number::looks_numeric(cell) => Content::Number,
            _ => Content::Text,
        }
    }

    /// What most of a column's cells are. A sparse column is searched beyond the sample.
    fn content(&self, column: usize) -> Content {
        let filled = |row: usize| {
            let cell = self.grid.cell(row, column);
            let content = self.classify(cell);
            (content != Content::Empty).then_some((content, cell))
        };
        let mut found: Vec<_> = sample_positions(self.rows.clone()).filter_map(filled).collect();
        if found.len() < FEWEST_SAMPLED {
            found = self.rows.clone().filter_map(filled).take(MOST_FROM_SPARSE).collect();
        }
        let leading_text = found.iter().take_while(|(content, _)| *content == Content::Text);
        let body = &found[leading_text.count().min(MOST_HEADER_CELLS)..];
        let cells = |wanted: Content| {
            body.iter().filter(move |(content, _)| *content == wanted).map(|(_, cell)| cell)
        };
        let contents = [Content::Text, Content::Time, Content::Date, Content::Number];
        let counts = contents.map(|content| (cells(content).count(), content));
        let commonest =
            counts.into_iter().filter(|&(count, _)| count > 0).max_by_key(|&(count, _)| count);
        let distinct = |content| cells(content).collect::<HashSet<_>>().len();
        match commonest {
            Some((_, Content::Text))
                if distinct(Content::Text) <= MOST_MISSING_WORDS
                    && distinct(Content::Number) >= FEWEST_DIFFERENT_NUMBERS =>
            {
                Content::Number
            }
            Some((_, content)) => content,
            None => Content::Empty,
        }
    }

    /// The cells at the top of a column that may be its name, before the header is known.
    pub(super) fn titles(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let grid = self.grid;
        let cells = self.rows.clone().take(MOST_TITLES).map(move |row| grid.cell(row, column));
        cells
            .filter(|cell| cell.contains(char::is_alphabetic))
            .map(|cell| cell.trim_start_matches("# "))
    }

    /// The column that an option names. If the name is only a habit from an earlier file, its
    /// absence is no error.
    pub(super) fn named(
        &self,
        option: &str,
        given: &Option<String>,
        habit: &Option<String>,
    ) -> Result<Option<usize>> {
        let Some(name) = given.as_ref().or(habit.as_ref()) else { return Ok(None) };
        let is_title = |&column: &usize| self.titles(column).any(|cell| label::is_like(cell, name));
        let is_position = |&column: &usize| label::is_like(&label::by_position(column), name);
        let found =
            (0..self.width()).find(is_title).or_else(|| (0..self.width()).find(is_position));
        if found.is_none() && given.is_some() {
            let title = |c| self.titles(c).next().map_or(label::by_position(c), str::to_owned);
            let known = listed((0..self.width()).map(title), 30);
            return Err(Error::Usage(format!(
                "`{option}=` names \"{name}\", and there is no such column. There are: {known}"
            )));
        }
        Ok(found)
    }

    /// Consecutive rows that have a number or a date in this column. They come from the middle of a
    /// long table, away from the titles and from series that start late.
    pub(super) fn consecutive_rows(&self, column: usize) -> Vec<usize> {
        let has_number_or_date = |&row: &usize| {
            let cell = self.grid.cell(row, column);
            number::looks_numeric(cell) || written::is_date(cell)
        };
        let middle = self.rows.start + self.rows.len().saturating_sub(CONSECUTIVE_ROWS) / 2;
        let run: Vec<usize> =
            (middle..self.rows.end).filter(has_number_or_date).take(CONSECUTIVE_ROWS).collect();
        if 2 * run.len() >= CONSECUTIVE_ROWS {
            run
        } else {
            self.rows.clone().filter(has_number_or_date).take(CONSECUTIVE_ROWS).collect()
        }
    }
}
