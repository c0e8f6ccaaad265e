//! Files, as the command line reads them.

use std::path::PathBuf;

use models::samples;
use pyo3::prelude::*;
use scorevol_api::file::{FileTable, Reading, describe_layout, from_reader, read_table};
use scorevol_io::{Source, Stamp};

use crate::convert::{Array, request};
use crate::error::keywords;
use crate::work::on_pool;

/// A path, or a name and the contents that stand for its file.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct File {
    path: PathBuf,
    contents: Option<Vec<u8>>,
    /// The options of reading, as JSON.
    options: String,
}

impl File {
    fn open(self, reading: &Reading) -> models::Result<Source> {
        let options = reading.options();
        let source = match self.contents {
            Some(bytes) => Source::from_bytes(self.path.display().to_string(), bytes, &options),
            None => Source::open(&self.path, &options),
        };
        source.map_err(from_reader)
    }
}

#[derive(IntoPyObject)]
struct Note {
    is_warning: bool,
    text: String,
}

#[derive(IntoPyObject)]
pub(crate) struct Table {
    names: Vec<String>,
    /// A row for each series.
    values: Array,
    /// Microseconds since 1970, on the local clock.
    times: Vec<i64>,
    /// The seconds by which each time is ahead of UTC.
    offsets: Vec<Option<i32>>,
    notes: Vec<Note>,
}

impl From<FileTable> for Table {
    fn from(FileTable { frame, remarks }: FileTable) -> Self {
        let columns = frame.columns();
        let shape = vec![columns.len(), columns.first().map_or(0, |column| column.values().len())];
        let values = columns.iter().flat_map(|column| column.values()).copied().collect();
        let offset = |stamp: &Stamp| stamp.offset().filter(|_| stamp.has_time());
        let notes = remarks
            .iter()
            .map(|one| Note { is_warning: one.is_warning, text: keywords(&one.text) });
        Self {
            names: columns.iter().map(|column| column.name().to_owned()).collect(),
            values: Array { shape, values },
            times: frame.dates().iter().map(scorevol_api::data::local_microseconds).collect(),
            offsets: frame.dates().iter().map(offset).collect(),
            notes: notes.collect(),
        }
    }
}

#[pyfunction]
pub(crate) fn read(py: Python, file: File, columns: Vec<String>) -> PyResult<Table> {
    let reading: Reading = request(&file.options)?;
    on_pool(py, None, move |_| read_table(&file.open(&reading)?, &columns).map(Table::from))
}

/// What is where in a file, as `scorevol inspect` prints it.
#[pyfunction]
pub(crate) fn inspect(py: Python, file: File) -> PyResult<String> {
    let reading: Reading = request(&file.options)?;
    let source = on_pool(py, None, move |_| file.open(&reading))?;
    let mut text = describe_layout(&source);
    for note in source.notes() {
        text += &format!("\nnote: {note}");
    }
    Ok(keywords(&text))
}

/// The euro's rates and the US series, as CSV.
#[pyfunction]
pub(crate) fn built_in() -> (&'static str, &'static str) {
    (samples::ECB, samples::US_MACRO)
}
