//! Rows of cells, whatever the format of the file.

use std::ops::Range;

use crate::{Error, Result};

pub(crate) const MOST_COLUMNS: usize = 20_000;

/// The largest input, packed or unpacked.
pub(crate) const MOST_BYTES: usize = 1 << 30;

/// What stands in a workbook's cell whose formula was never calculated.
pub(crate) const FORMULA: &str = "=formula";
/// What an error message says about a cell that holds [`FORMULA`].
pub(crate) const UNCALCULATED: &str = "stands for a formula without a stored value. Open the workbook in a spreadsheet program and save it";
/// A sample of rows has at least this many, which is enough to tell what a column holds.
const SAMPLE_SIZE: usize = 150;

pub(crate) fn too_large() -> Error {
    Error::Data(format!(
        "the file, or what it unpacks to, is over the limit of {} MB. Split it, or keep fewer columns",
        MOST_BYTES >> 20
    ))
}

#[derive(Debug)]
struct Row {
    /// Where the row's first cell starts in the grid's text.
    start: u32,
    /// The positions of the row's cells in the grid's `ends`.
    cells: Range<u32>,
    line: u32,
}

/// The text of a file, and where each cell is in it. Rows without any content are left out.
#[derive(Debug, Default)]
pub(crate) struct Grid {
    text: String,
    /// Where each cell ends. The next cell of its row starts one byte later.
    ends: Vec<u32>,
    rows: Vec<Row>,
    /// The byte between cells. Workbooks and Parquet files have none.
    pub(crate) separator: Option<u8>,
    /// The columns of a workbook that are shown as percentages.
    pub(crate) percentages: Vec<usize>,
}

impl Grid {
    /// A grid without rows yet, over a file's text.
    pub(crate) fn over(text: String, separator: u8) -> Self {
        Self { text, separator: Some(separator), ..Self::default() }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Adds the row in this part of the text. `split` appends where its cells end.
    pub(crate) fn mark_row(
        &mut self,
        line: usize,
        span: Range<usize>,
        split: impl FnOnce(&str, &mut Vec<u32>),
    ) -> Result<()> {
        let first = self.ends.len();
        split(&self.text[span.clone()], &mut self.ends);
        // pandas writes a missing value in a single column as two quotation marks.
        let is_missing_value = matches!(&self.text[span.clone()], "\"\"" | "\"\"\r");
        self.close_row(line, span.start, first, is_missing_value)
    }

    /// Adds a row of cells that are not in the text yet.
    #[cfg(any(feature = "workbooks", feature = "parquet"))]
    pub(crate) fn push_row<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        let start = self.text.len();
        let first = self.ends.len();
        for cell in cells {
            if self.size() + cell.len() > MOST_BYTES {
                return Err(too_large());
            }
            self.text.push_str(cell);
            self.ends.push(self.text.len() as u32);
            self.text.push('\t');
        }
        self.close_row(line, start, first, false)
    }

    /// The bytes of memory that the grid takes.
    #[cfg(any(feature = "workbooks", feature = "parquet"))]
    pub(crate) fn size(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..])
    }

    fn close_row(&mut self, line: usize, start: usize, first: usize, keep: bool) -> Result<()> {
        if self.ends.len() - first > MOST_COLUMNS {
            return Err(Error::Data(format!(
                "line {line} has more than {MOST_COLUMNS} columns, which is the limit"
            )));
        }
        let cells = first as u32..self.ends.len() as u32;
        self.rows.push(Row { start: start as u32, cells, line: line as u32 });
        let row = self.rows.len() - 1;
        let is_wanted = match self.cells(row).find(|cell| !cell.is_empty()) {
            // The first line may be a header behind a comment sign.
            Some(cell) => row == 0 || !cell.starts_with("# "),
            None => keep,
        };
        if !is_wanted {
            self.rows.pop();
            self.ends.truncate(first);
        }
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn width(&self, row: usize) -> usize {
        self.rows[row].cells.len()
    }

    pub(crate) fn line(&self, row: usize) -> u32 {
        self.rows[row].line
    }

    pub(crate) fn follows_empty_line(&self, row: usize) -> bool {
        row > 0 && self.line(row) > self.line(row - 1) + 1
    }

    /// A cell without its spaces and quotation marks. It is empty past the end of its row.
    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        let Row { start, cells, .. } = &self.rows[row];
        if column >= cells.len() {
            return "";
        }
        let index = cells.start as usize + column;
        let from = if column == 0 { *start } else { self.ends[index - 1] + 1 };
        trim(&self.text[from as usize..self.ends[index] as usize])
    }

    pub(crate) fn cells(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }
}

#[inline]
pub(crate) fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'-'..=b'9', .., b'0'..=b'9'] => cell,
        _ => cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}' | '"')
        }),
    }
}

/// Between 150 and 300 evenly spaced positions of a range, or all the positions of a shorter range.
pub(crate) fn sample_positions(range: Range<usize>) -> impl Iterator<Item = usize> + Clone {
    // The step is odd, so that the sample has both tickers of a table in which two alternate.
    range.clone().step_by((range.len() / SAMPLE_SIZE).max(1) | 1)
}
