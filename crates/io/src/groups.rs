//! The file that puts each series in a group.

use std::collections::HashMap;
use std::path::Path;

use crate::cell::label::is_like;
use crate::grid::Grid;
use crate::{Error, Note, Options, Result, Topic, load};

/// The contents of a groups file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Groups {
    /// Each series with its group, in the order of the file.
    pub pairs: Vec<(String, String)>,
    /// What a user should know.
    pub notes: Vec<Note>,
}

/// Reads a table with the columns `series` and `group`, in any format that data may have.
pub fn read_groups(path: impl AsRef<Path>) -> Result<Groups> {
    let (name, bytes) = load::read_path(path.as_ref())?;
    let loaded = load::load(bytes, &Options::new()).map_err(|error| error.in_file(&name))?;
    let found = loaded.sheets.iter().find_map(|sheet| Some((&sheet.grid, header(&sheet.grid)?)));
    let (grid, header) = found.ok_or_else(|| {
        Error::Data("it needs the columns series and group".into()).in_file(&name)
    })?;

    let mut groups = Groups { pairs: Vec::new(), notes: Vec::new() };
    let mut spellings: HashMap<String, Vec<&str>> = HashMap::new();
    for row in header.row + 1..grid.len() {
        let line = grid.line(row);
        let series = grid.cell(row, header.series_column);
        let group = grid.cell(row, header.group_column);
        if series.is_empty() || group.is_empty() {
            return Err(
                Error::Data(format!("line {line} needs both a series and a group")).in_file(&name)
            );
        }
        let known = spellings.entry(group.to_lowercase()).or_default();
        if !known.contains(&group) {
            if let Some(other) = known.first() {
                let text = format!(
                    "line {line}: the groups \"{group}\" and \"{other}\" differ only in case, and are kept apart. \
                     If they are one group, spell them alike"
                );
                groups.notes.push(Note::new(Topic::Names, text).in_file(&name));
            }
            known.push(group);
        }
        groups.pairs.push((series.to_owned(), group.to_owned()));
    }
    Ok(groups)
}

struct Header {
    row: usize,
    series_column: usize,
    group_column: usize,
}

/// The first row that names both columns.
fn header(grid: &Grid) -> Option<Header> {
    let find = |row: usize, name: &str| grid.cells(row).position(|cell| is_like(cell, name));
    (0..grid.len()).find_map(|row| {
        Some(Header { row, series_column: find(row, "series")?, group_column: find(row, "group")? })
    })
}
