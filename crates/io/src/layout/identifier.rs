//! Long tables, in which a column says which series each row belongs to.

use std::collections::HashMap;

use jiff::SignedDuration;

use super::table::{Content, Table};
use super::timeline::DatedRows;
use crate::Result;
use crate::cell::stamp::Stamp;
use crate::cell::{label, number};

/// This many repeated dates, or a tenth of the rows, show several series. Fewer are corrections, or
/// rows that were pasted twice.
const MANY_REPEATS: usize = 20;
/// The first rows of a column that must hold whole numbers for the column to be a numeric
/// identifier.
const CHECKED_ROWS: usize = 50;
/// A numeric identifier has at least this many rows for each of its values, on average.
const FEWEST_ROWS_PER_CODE: usize = 5;

/// The rows of one series, as positions in the body.
pub(super) struct Group<'a> {
    pub(super) name: &'a str,
    pub(super) members: Vec<usize>,
}

/// The rows grouped by their value in a column, in the order in which the values first appear.
fn groups<'a>(table: &Table<'a>, body: &[usize], column: usize) -> Vec<Group<'a>> {
    let mut groups = Vec::<Group>::new();
    let mut known = HashMap::new();
    let mut current = 0;
    for (index, &row) in body.iter().enumerate() {
        let name = table.grid.cell(row, column);
        if groups.get(current).is_none_or(|group| group.name != name) {
            current = *known.entry(name).or_insert(groups.len());
            if current == groups.len() {
                groups.push(Group { name, members: Vec::new() });
            }
        }
        groups[current].members.push(index);
    }
    groups
}

/// How many of the times have occurred before.
fn repeats(times: impl Iterator<Item = SignedDuration>) -> usize {
    let mut times: Vec<SignedDuration> = times.collect();
    times.sort();
    times.windows(2).filter(|pair| pair[0] == pair[1]).count()
}

/// Each row's local time and the number of repeated times, if enough repeat for the table to hold
/// several series.
fn repeating_times(run: &DatedRows) -> Option<(Vec<SignedDuration>, usize)> {
    let stamps = &run.stamps;
    if run.is_rising || stamps.is_sorted_by(|a, b| a > b) {
        return None;
    }
    // Markets that close at different times repeat only the day, and then the dates start again.
    let restarts = !stamps.is_sorted() && !stamps.is_sorted_by(|a, b| a >= b);
    for is_day in [false, true].into_iter().filter(|is_day| !is_day || restarts) {
        let times: Vec<_> =
            stamps.iter().map(|&stamp| Stamp { offset: None, is_day, ..stamp }.key()).collect();
        let count = repeats(times.iter().copied());

        if 10 * count > stamps.len() || count >= MANY_REPEATS {
            return Some((times, count));
        }
    }
    None
}

/// The identifier's column and its groups. It is the column within whose values dates stop repeating.
pub(super) fn find<'a>(
    table: &Table<'a>,
    run: &DatedRows,
    date_columns: &[usize],
    names: &[String],
) -> Result<Option<(usize, Vec<Group<'a>>)>> {
    let options = table.options;
    let body = &run.rows[..];
    if let Some(column) = table.named("id-column", &options.id_column, &options.habits.id_column)? {
        return Ok(Some((column, groups(table, body, column))));
    }
    let is_whole = |&column: &usize| {
        let is_code =
            |cell: &str| number::whole(cell).is_some() || number::parse_either(cell).is_none();
        body.iter().take(CHECKED_ROWS).all(|&row| is_code(table.grid.cell(row, column)))
    };
    let mut candidates: Vec<usize> = table.columns_of(Content::Text).collect();
    let is_named = |column: usize| label::is_identifier(&names[column]);
    let repeating = repeating_times(run);
    candidates.extend(
        table
            .columns_of(Content::Number)
            .filter(|&c| repeating.is_some() || is_named(c))
            .filter(is_whole),
    );
    candidates.retain(|column| !date_columns.contains(column));
    // A permanent number is preferred to a ticker, which a firm may change or hand on.
    candidates.sort_by_key(|&column| {
        (!is_named(column), is_named(column) && table.contents[column] == Content::Text)
    });

    let mut by_number: Option<(usize, Vec<Group>)> = None;
    for column in candidates {
        if repeating.is_none() && !is_named(column) {
            break;
        }
        let groups = groups(table, body, column);
        let left = |times: &[SignedDuration]| -> usize {
            groups.iter().map(|group| repeats(group.members.iter().map(|&at| times[at]))).sum()
        };
        let explains = repeating.as_ref().is_none_or(|(times, count)| 10 * left(times) <= *count);
        if groups.len() < 2 || !explains {
            continue;
        }
        if is_named(column)
            || (table.contents[column] == Content::Text && groups.len() < body.len())
        {
            return Ok(Some((column, groups)));
        }
        // Volumes differ on each date too, but they make far more groups than a code does.
        let is_better = by_number.as_ref().is_none_or(|(_, best)| groups.len() < best.len());
        if is_better && FEWEST_ROWS_PER_CODE * groups.len() <= body.len() {
            by_number = Some((column, groups));
        }
    }
    Ok(by_number)
}
