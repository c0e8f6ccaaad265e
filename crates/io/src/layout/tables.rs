//! Which rows are the table, if a file has more than one.

use std::ops::Range;

use crate::cell::number;
use crate::cell::numeric_date::NumericDate;
use crate::cell::written::is_date;
use crate::grid::Grid;
use crate::{Note, Topic};

/// The last rows of a table's header with which a row of words is compared, to see if it is a
/// repeat.
const COMPARED_TITLES: usize = 30;

/// Fewer rows of numbers than this are details of an export or a summary, and not a table.
const FEWEST_ROWS: usize = 5;

/// The first table is the one to read, unless another is this many times as long.
const FAR_LONGER: usize = 5;

/// Rows of data, together with the rows of words above them.
struct Block {
    rows: Range<usize>,
    data: Range<usize>,
}

fn has_only_words(grid: &Grid, row: usize) -> bool {
    let is_in_digits = |cell: &str| matches!(cell.as_bytes(), [b'0'..=b'9', .., b'0'..=b'9']);
    !is_in_digits(grid.cell(row, 0))
        && !grid
            .cells(row)
            .any(|cell| is_in_digits(cell) || number::looks_numeric(cell) || is_date(cell))
        && !grid.cells(row).all(number::is_missing)
}

/// Whether the data from row `second` start again at the date of row `first`, or have dates of
/// another length, as years have after months.
fn restarts(grid: &Grid, first: usize, second: usize) -> bool {
    let key = |row| grid.cells(row).find(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    let (Some(one), Some(other)) = (key(first), key(second)) else { return false };
    let is_count = |cell: &str| cell.len() >= 4 && cell.bytes().all(|b| b.is_ascii_digit());
    let are_counts = is_count(one) && is_count(other);
    (one == other && (are_counts || is_date(one))) || (are_counts && one.len() != other.len())
}

/// Whether yearly totals follow months such as 199902, with only an empty line between.
fn turns_to_years(grid: &Grid, row: usize) -> bool {
    let counts = |count: NumericDate, row| count.parse(grid.cell(row, 0)).is_some();
    grid.follows_empty_line(row)
        && counts(NumericDate::YearMonth, row - 1)
        && counts(NumericDate::Year, row)
}

/// Whether the rows of words in `between` begin another table. A header that is repeated on each
/// page does not. Nor does a stray remark, which must give an error later and not cut the table
/// short.
fn starts_table(grid: &Grid, before: &Block, between: Range<usize>) -> bool {
    let titles = before.rows.start..before.data.start;
    let is_new = |row| {
        !titles.clone().rev().take(COMPARED_TITLES).any(|top| grid.cells(top).eq(grid.cells(row)))
    };
    let has_gap = (between.start..=between.end).any(|row| grid.follows_empty_line(row));
    let restarts = restarts(grid, before.data.start, between.end);
    if !between.clone().any(is_new) {
        // The same dates under another ticker continue one long table.
        let words = |row| grid.cells(row).filter(|cell| cell.starts_with(char::is_alphabetic));
        return has_gap && restarts && words(before.data.start).eq(words(between.end));
    }
    let needed = grid.width(between.end).min(2);
    let is_header = |row| grid.cells(row).filter(|cell| !cell.is_empty()).count() >= needed;
    restarts || ((has_gap || between.len() > 1) && between.clone().any(is_header))
}

fn blocks(grid: &Grid) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut start = 0;
    while let Some(first) = (start..grid.len()).find(|&row| !has_only_words(grid, row)) {
        let is_break = |&row: &usize| has_only_words(grid, row) || turns_to_years(grid, row);
        let end = (first + 1..grid.len()).find(is_break).unwrap_or(grid.len());
        match blocks.last_mut() {
            Some(last) if !starts_table(grid, last, start..first) => {
                last.rows.end = end;
                last.data.end = end;
            }
            _ => blocks.push(Block { rows: start..end, data: first..end }),
        }
        start = end;
    }
    blocks
}

/// The rows of the table to read, with its titles. `takes_first` is for a user who has said where it starts.
pub(super) fn choose(grid: &Grid, takes_first: bool, notes: &mut Vec<Note>) -> Range<usize> {
    let blocks = blocks(grid);
    let longest = blocks.iter().map(|block| block.data.len()).max().unwrap_or(0);
    let is_table = |block: &Block| block.data.len() >= FEWEST_ROWS;
    let is_main = |block: &Block| takes_first || FAR_LONGER * block.data.len() >= longest;
    let Some(chosen) = blocks.iter().position(|block| is_table(block) && is_main(block)) else {
        return 0..grid.len();
    };

    let is_other = |&index: &usize| index != chosen && is_table(&blocks[index]);
    let others: Vec<&Block> = (0..blocks.len()).filter(is_other).map(|i| &blocks[i]).collect();
    if let Some(other) = others.first() {
        let first = grid.line(other.rows.start);
        let last = grid.line(other.rows.end - 1);
        let more = match others.len() - 1 {
            0 => String::new(),
            more => format!(", as are {more} more"),
        };
        let text = format!(
            "line {first} starts another table, to line {last}, which is left out{more}. `skip={}` reads it",
            first - 1
        );
        notes.push(Note::new(Topic::RowsLeftOut, text));
    }
    let start = blocks[..chosen].iter().rfind(|block| is_table(block)).map_or(0, |b| b.rows.end);
    let end = blocks[chosen].rows.end;
    if end < grid.len() && !blocks.get(chosen + 1).is_some_and(is_table) {
        notes.push(footnotes(grid, end));
    }
    start..end
}

pub(super) fn footnotes(grid: &Grid, row: usize) -> Note {
    Note::new(Topic::Reading, format!("the lines from {} on are notes, not data", grid.line(row)))
}
