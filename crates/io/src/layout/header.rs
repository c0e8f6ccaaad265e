//! What the rows above the data call each column.

use std::collections::HashSet;

use super::body::{Body, RowClassifier};
use super::table::Content;
use crate::cell::label;

/// Rows further above the data than this are titles.
const MOST_ROWS: usize = 40;

/// For each column, its cells in the header rows. The first is the best name.
pub(super) fn labels(rows: &RowClassifier, body: &Body) -> Vec<Vec<String>> {
    let table = rows.table;
    let numbers = rows.numbers;
    let grid = table.grid;
    let width = table.width();
    let cells = |row: usize| -> Vec<&str> {
        // R leaves out the name of the column of row names.
        let is_shifted = grid.separator.is_some()
            && body.titles.len() == 1
            && body.rows.first().is_some_and(|&first| grid.width(row) + 1 == grid.width(first))
            && table.contents[width - 1] == Content::Number;
        let cell = |column: usize| {
            column
                .checked_sub(is_shifted.into())
                .map_or("", |at| grid.cell(row, at).trim_start_matches("# "))
        };
        (0..width).map(cell).collect()
    };
    let mut header: Vec<Vec<&str>> = body.titles.clone().rev().take(MOST_ROWS).map(cells).collect();
    let filled = |row: &[&str]| numbers.iter().filter(|&&column| !row[column].is_empty()).count();
    spread_merged_cells(&mut header, numbers);

    let most = header.iter().map(|row| filled(row)).max().unwrap_or(0).max(1);
    header.retain(|row| 2 * filled(row) >= most);
    // Among equals, the row nearest to the data stays first.
    header.sort_by_cached_key(|row| {
        let date_label = rows.dates.first().map_or("", |dates| row[dates.column]);
        let names_dates = label::is_date(date_label) || date_label == "observation_date";
        std::cmp::Reverse((
            filled(row),
            names_dates,
            distinct(&[row], numbers),
            !date_label.is_empty(),
        ))
    });
    let of_column = |column: usize| {
        let labels = header.iter().map(|row| row[column]).filter(|text| !text.is_empty());
        labels
            .map(|text| text.replace("\"\"", "\"").replace("\r\n", " ").replace('\n', " "))
            .collect()
    };
    (0..width).map(of_column).collect()
}

/// The number of columns that these rows together tell apart.
fn distinct(rows: &[&[&str]], numbers: &[usize]) -> usize {
    let names =
        numbers.iter().map(|&column| rows.iter().map(|row| row[column]).collect::<Vec<_>>());
    names.collect::<HashSet<_>>().len()
}

/// A merged cell has its text only in its leftmost column, also once it is saved as CSV. The text
/// is copied to the right if that tells apart columns whose names are otherwise the same.
fn spread_merged_cells(header: &mut [Vec<&str>], numbers: &[usize]) {
    let is_full = |row: &Vec<&str>| numbers.iter().all(|&column| !row[column].is_empty());
    let full: Vec<Vec<&str>> = header.iter().filter(|row| is_full(row)).cloned().collect();
    let mut known: Vec<&[&str]> = full.iter().map(Vec::as_slice).collect();
    let before = distinct(&known, numbers);
    if full.is_empty() || before == numbers.len() {
        return;
    }
    let mut spread = header.to_vec();
    for row in &mut spread {
        for column in 1..row.len() {
            if row[column].is_empty() {
                row[column] = row[column - 1];
            }
        }
    }
    for (row, spread) in header.iter_mut().zip(&spread) {
        known.push(spread);
        if is_full(spread) && distinct(&known, numbers) > before {
            for &column in numbers {
                row[column] = spread[column];
            }
        }
        known.pop();
    }
}
