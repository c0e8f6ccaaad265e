//! Excel and OpenDocument workbooks.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets, Xlsx};

use super::sheet::{Loaded, Sheet};
use crate::cell::label::is_like;
use crate::cell::number;
use crate::error::listed;
use crate::grid::{FORMULA, Grid, MOST_BYTES, MOST_COLUMNS, too_large};
use crate::{Error, Options, Result};

type Bytes<'a> = Cursor<&'a [u8]>;

/// The row and the column of a cell, from 0.
type Position = (u32, u32);

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::Data(format!(
        "this is not a readable .xlsx, .xls or .ods workbook: {error}. If it has a password, save it without"
    ))
}

/// The sheet that the user named, or else all the visible sheets, the longest first.
pub(super) fn load(bytes: &[u8], options: &Options) -> Result<Loaded> {
    let mut workbook =
        calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let format = match workbook {
        Sheets::Xls(_) => ".xls workbook",
        Sheets::Xlsx(_) => ".xlsx workbook",
        Sheets::Xlsb(_) => ".xlsb workbook",
        Sheets::Ods(_) => ".ods workbook",
    };
    let mut all = workbook.sheets_metadata().to_vec();
    all.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let wanted = options.sheet.as_ref().or(options.habits.sheet.as_ref());
    let named = wanted.and_then(|wanted| all.iter().find(|sheet| is_like(&sheet.name, wanted)));
    let (chosen, hidden): (Vec<_>, Vec<_>) = match (named, &options.sheet) {
        (Some(sheet), _) => (vec![sheet], Vec::new()),
        (None, None) => all.iter().partition(|sheet| sheet.visible == SheetVisible::Visible),
        (None, Some(wanted)) => {
            let known = listed(all.iter().map(|sheet| &sheet.name), 30);
            return Err(Error::Data(format!(
                "there is no sheet \"{wanted}\". The sheets are: {known}"
            )));
        }
    };

    let mut sheets = Vec::new();
    let mut size = 0;
    for calamine::Sheet { name, .. } in chosen {
        let rows = GridBuilder::new(options);
        let grid = match &mut workbook {
            Sheets::Xlsx(workbook) => read_xlsx_sheet(workbook, name, rows)?,
            other => read_other_sheet(other, name, rows)?,
        };
        size += grid.size();
        if size > MOST_BYTES {
            return Err(too_large());
        }
        sheets.push(Sheet {
            grid,
            name: Some(name.clone()),
            format: format.into(),
            encoding: None,
        });
    }
    sheets.sort_by_key(|sheet| std::cmp::Reverse(sheet.grid.len()));
    let hidden = hidden.into_iter().map(|sheet| sheet.name.clone()).collect();
    Ok(Loaded { sheets, hidden, notes: Vec::new() })
}

/// Gathers cells, which come in reading order, into the rows of a grid.
#[derive(Default)]
struct GridBuilder {
    grid: Grid,
    skipped: usize,
    row: u32,
    /// The cells of the current row. Only the first `width` are in use.
    cells: Vec<String>,
    width: usize,
}

impl GridBuilder {
    fn new(options: &Options) -> Self {
        Self { skipped: options.skip.unwrap_or(0), ..Self::default() }
    }

    /// The text of a cell, to be filled.
    fn cell(&mut self, (row, column): Position) -> Result<&mut String> {
        if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        let column = (column as usize).min(MOST_COLUMNS);
        self.width = self.width.max(column + 1);
        if self.cells.len() < self.width {
            self.cells.resize(self.width, String::new());
        }
        Ok(&mut self.cells[column])
    }

    fn end_row(&mut self) -> Result<()> {
        let cells = &mut self.cells[..std::mem::take(&mut self.width)];
        if self.row as usize >= self.skipped {
            self.grid.push_row(self.row as usize + 1, cells.iter().map(String::as_str))?;
        }
        for cell in cells {
            cell.clear();
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Grid> {
        self.end_row()?;
        Ok(self.grid)
    }
}

/// An .xlsx sheet, cell by cell.
fn read_xlsx_sheet(workbook: &mut Xlsx<Bytes>, name: &str, mut rows: GridBuilder) -> Result<Grid> {
    let skipped = rows.skipped;
    let mut empty = copy_cells(workbook, name, &mut rows, &HashSet::new())?;
    // A formula that was never calculated looks like an empty cell, until the formulas are read too.
    let mut formulas = HashSet::new();
    if !empty.is_empty() {
        empty.sort_unstable();
        let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
            if cell.formula.is_some() && empty.binary_search(&cell.pos).is_ok() {
                formulas.insert(cell.pos);
            }
        }
    }
    if !formulas.is_empty() {
        rows = GridBuilder { skipped, ..GridBuilder::default() };
        copy_cells(workbook, name, &mut rows, &formulas)?;
    }
    rows.finish()
}

/// Copies a sheet's cells to `rows`, and returns the positions of the cells that the file lists
/// without a value.
fn copy_cells(
    workbook: &mut Xlsx<Bytes>,
    name: &str,
    rows: &mut GridBuilder,
    formulas: &HashSet<Position>,
) -> Result<Vec<Position>> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let is_percentage: Vec<bool> = formats
        .map(|format| format.is_some_and(|format| format.format_code.ends_with('%')))
        .collect();
    let mut empty = Vec::new();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let position = cell.get_position();
        match cell.get_value() {
            DataRef::Empty if formulas.contains(&position) => {
                rows.cell(position)?.push_str(FORMULA)
            }
            DataRef::Empty => empty.push(position),
            DataRef::SharedString(text) => rows.cell(position)?.push_str(text),
            value => write(rows.cell(position)?, &value.clone().into()),
        }
        let (_, column) = position;
        let column = column as usize;
        if is_percentage.get(style) == Some(&true) && !rows.grid.percentages.contains(&column) {
            rows.grid.percentages.push(column);
        }
    }
    Ok(empty)
}

/// An .xls, .xlsb or .ods sheet, which is read in one piece.
fn read_other_sheet(
    workbook: &mut Sheets<Bytes>,
    name: &str,
    mut rows: GridBuilder,
) -> Result<Grid> {
    let mut range = workbook.worksheet_range(name).map_err(unreadable)?;
    // Formulas matter only where a value is absent, so failing to decode them loses no data.
    if let Ok(formulas) = workbook.worksheet_formula(name) {
        let (top, left) = formulas.start().unwrap_or_default();
        for (row, column, _) in formulas.used_cells() {
            let position = (top + row as u32, left + column as u32);
            match range.get_value(position) {
                Some(Data::Empty) => range.set_value(position, Data::String(FORMULA.into())),
                None => return Err(uncalculated(position)),
                Some(_) => {}
            }
        }
    }
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        write(rows.cell((top + row as u32, left + column as u32))?, value);
    }
    rows.finish()
}

fn uncalculated((row, column): Position) -> Error {
    Error::Data(format!(
        "line {}, column {}: a formula has no stored value. Open the workbook in a spreadsheet program and save it",
        row + 1,
        column + 1
    ))
}

fn write(text: &mut String, value: &Data) {
    match value {
        Data::Float(x) => number::write(text, *x),
        Data::DateTime(x) => text.push_str(&date_text(x)),
        // OpenDocument writes a time of day as PT09H30M00S.
        Data::DurationIso(duration) => {
            text.push_str(&duration.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"));
        }
        Data::String(cell) | Data::DateTimeIso(cell) => text.push_str(cell),
        other => text.push_str(&other.to_string()),
    }
}

fn date_text(cell: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = cell.to_ymd_hms_milli();
    let date = format_args!("{year:04}-{month:02}-{day:02}");
    let time = format_args!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
    if (0.0..1.0).contains(&cell.as_f64()) {
        time.to_string()
    } else if cell.as_f64().fract() == 0.0 {
        date.to_string()
    } else {
        format!("{date} {time}")
    }
}
