//! Excel workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use super::date;
use super::grid::{Grid, MOST_COLUMNS};

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn text(cell: &DataRef) -> String {
    match cell {
        DataRef::Int(x) => x.to_string(),
        // Four decimals or more cannot be mistaken for a thousands separator.
        DataRef::Float(x)
            if x.to_string().split_once('.').is_some_and(|parts| parts.1.len() == 3) =>
        {
            format!("{x}0")
        }
        DataRef::Float(x) => x.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(x) => x.to_string(),
        DataRef::DateTime(x) => {
            let (year, month, day, hour, minute, second, _) = x.to_ymd_hms_milli();
            let time = format!("{hour:02}:{minute:02}:{second:02}");
            if x.as_f64() < 1.0 && date::parse_time(&time).is_some() {
                time
            } else {
                format!("{year:04}-{month:02}-{day:02} {time}")
            }
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// The named sheet, or else the one with the most rows, and its name.
pub(super) fn read(bytes: &[u8], sheet: Option<&str>) -> Result<(Grid, String), String> {
    let unreadable =
        |error: calamine::XlsxError| format!("this is not a readable .xlsx workbook: {error}");
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (names, mut best) = (workbook.sheet_names(), None::<(Grid, String)>);
    for name in
        names.iter().filter(|name| sheet.is_none_or(|wanted| wanted.eq_ignore_ascii_case(name)))
    {
        let mut reader = match workbook.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            reader => reader.map_err(unreadable)?,
        };
        let (mut grid, mut cells, mut line) = (Grid::default(), Vec::<String>::new(), 0);
        while let Some(cell) = reader.next_cell().map_err(unreadable)? {
            let (row, column) = (
                u64::from(cell.get_position().0) + 1,
                (cell.get_position().1 as usize).min(MOST_COLUMNS),
            );
            if row != line {
                grid.push(std::mem::replace(&mut line, row), cells.iter().map(String::as_str))?;
                cells.iter_mut().for_each(String::clear);
            }
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text(cell.get_value());
        }
        grid.push(line, cells.iter().map(String::as_str))?;
        if best.as_ref().is_none_or(|best| grid.len() > best.0.len()) {
            best = Some((grid, name.clone()));
        }
    }
    best.ok_or_else(|| {
        format!(
            "there is no sheet \"{}\". The sheets are: {}",
            sheet.unwrap_or_default(),
            names.join(", ")
        )
    })
}
