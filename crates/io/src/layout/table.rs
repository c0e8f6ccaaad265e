//! One table of a grid, and what kind of cells each of its columns has.

use std::collections::HashSet;
use std::ops::Range;

use rayon::prelude::*;

use crate::cell::{label, number, time, written};
use crate::error::listed;
use crate::grid::{Grid, spread};
use crate::{Error, Options, Result};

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

/// A run of this many cells shows how a column steps.
const RUN: usize = 200;

/// Below this many columns, starting the threads takes longer than the work.
const WIDE: usize = 64;

pub(super) struct Table<'a> {
    pub(super) grid: &'a Grid,
    pub(super) options: &'a Options,
    /// Titles, header, data and notes.
    pub(super) rows: Range<usize>,
    pub(super) contents: Vec<Content>,
    /// The number of cells in most rows.
    pub(super) usual_width: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(grid: &'a Grid, rows: Range<usize>, options: &'a Options) -> Result<Self> {
        let mut widths: Vec<usize> = spread(rows.clone()).map(|row| grid.width(row)).collect();
        widths.sort_unstable();
        let Some(&usual_width) = widths.get(widths.len() / 2) else {
            return Err(Error::Empty("there are no data".into()));
        };
        // A stray separator must not add a column. A workbook has none, and its rows end early.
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
        table.contents = match width < WIDE {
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
            _ if number::resembles(cell) => Content::Number,
            _ => Content::Text,
        }
    }

    /// What most of a column's cells are. A sparse column is searched beyond the sample.
    fn content(&self, column: usize) -> Content {
        let filled = |row: usize| {
            let cell = self.grid.cell(row, column);
            Some((self.classify(cell), cell)).filter(|found| found.0 != Content::Empty)
        };
        let mut found: Vec<_> = spread(self.rows.clone()).filter_map(filled).collect();
        if found.len() < 20 {
            found = self.rows.clone().filter_map(filled).take(100).collect();
        }
        // Up to a few cells of text at the top are the header.
        let titles = found.iter().take_while(|found| found.0 == Content::Text).count().min(4);
        let cells = |content: Content| {
            found[titles..].iter().filter(move |found| found.0 == content).map(|found| found.1)
        };
        let contents = [Content::Text, Content::Time, Content::Date, Content::Number];
        let counts = contents.map(|content| (cells(content).count(), content));
        let commonest = counts.into_iter().filter(|found| found.0 > 0).max_by_key(|found| found.0);
        // Varied numbers among one or two words are a series that is often missing.
        let distinct = |content| cells(content).collect::<HashSet<_>>().len();
        match commonest {
            Some((_, Content::Text))
                if distinct(Content::Text) <= 2 && distinct(Content::Number) > 4 =>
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

    /// The column that an option names. A name that was only remembered need not be there.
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

    /// Consecutive rows with a figure in this column: from the middle of a long table, to be clear of
    /// titles and of series that start late.
    pub(super) fn run(&self, column: usize) -> Vec<usize> {
        let has_figure = |&row: &usize| {
            let cell = self.grid.cell(row, column);
            number::resembles(cell) || written::is_date(cell)
        };
        let middle = self.rows.start + self.rows.len().saturating_sub(RUN) / 2;
        let run: Vec<usize> = (middle..self.rows.end).filter(has_figure).take(RUN).collect();
        if 2 * run.len() >= RUN {
            run
        } else {
            self.rows.clone().filter(has_figure).take(RUN).collect()
        }
    }
}
