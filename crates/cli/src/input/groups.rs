//! The file that puts each series in a group.

use std::path::Path;

use super::file::{in_file, read_bytes};
use super::grid::Grid;
use crate::failure::Result;

pub(crate) fn read_groups(path: &Path) -> Result<Vec<(String, String)>> {
    let fail = |problem: String| in_file(&path.display().to_string(), &problem);
    let grid = read_bytes(path).and_then(|bytes| Grid::parse(&bytes)).map_err(fail)?;
    let find = |row: usize, name: &str| {
        (0..grid.width(row)).find(|&column| grid.cell(row, column).eq_ignore_ascii_case(name))
    };
    let header =
        (0..grid.len()).find_map(|row| Some((row, find(row, "series")?, find(row, "group")?)));
    let (top, series, group) =
        header.ok_or_else(|| fail("it needs the columns series and group".into()))?;
    let pair = |row: usize| match (grid.cell(row, series), grid.cell(row, group)) {
        ("", _) | (_, "") => {
            Err(fail(format!("line {} needs both a series and a group", grid.line(row))))
        }
        (series, group) => Ok((series.to_owned(), group.to_owned())),
    };
    (top + 1..grid.len()).map(pair).collect()
}
