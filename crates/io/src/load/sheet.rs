//! The grids of cells that a file holds.

use encoding_rs::Encoding;

use crate::Note;
use crate::grid::Grid;

/// A text file, a Parquet file, or one sheet of a workbook.
pub(crate) struct Sheet {
    pub(crate) grid: Grid,
    /// The sheet's name in a workbook, or the file's name in an archive.
    pub(crate) name: Option<String>,
    pub(crate) format: String,
    pub(crate) encoding: Option<&'static Encoding>,
}

/// The sheets that may hold the data, the likeliest first.
pub(crate) struct Loaded {
    pub(crate) sheets: Vec<Sheet>,
    /// The names of the hidden sheets, which were not read.
    pub(crate) hidden: Vec<String>,
    pub(crate) notes: Vec<Note>,
}

impl From<Sheet> for Loaded {
    fn from(sheet: Sheet) -> Self {
        Self { sheets: vec![sheet], hidden: Vec::new(), notes: Vec::new() }
    }
}
