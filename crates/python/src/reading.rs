//! Files, as the command line reads them.

use std::path::PathBuf;

use models::{Suspect, Treatment, samples};
use pyo3::prelude::*;
use scorevol_io::{Error, Frame, Options, Source, Stamp, Topic};

use crate::convert::Array;
use crate::data::series;
use crate::error::{OrRaise, keywords};
use crate::work::on_pool;

/// A path, or a name and the contents that stand for its file.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Request {
    path: PathBuf,
    contents: Option<Vec<u8>>,
    missing: Vec<String>,
    weekdays: bool,
    date_format: Option<String>,
    date_column: Option<String>,
    id_column: Option<String>,
    value_column: Option<String>,
    sheet: Option<String>,
    skip: Option<usize>,
    decimal: Option<String>,
    encoding: Option<String>,
}

impl Request {
    fn open(self) -> scorevol_io::Result<Source> {
        let mut options = self.missing.iter().fold(Options::new(), Options::missing);
        options = self.date_format.iter().fold(options, Options::date_format);
        options = self.date_column.iter().fold(options, Options::date_column);
        options = self.id_column.iter().fold(options, Options::id_column);
        options = self.value_column.iter().fold(options, Options::value_column);
        options = self.sheet.iter().fold(options, Options::sheet);
        options = self.encoding.iter().fold(options, Options::encoding);
        options = self.skip.into_iter().fold(options, Options::skip);
        if let Some(mark) = &self.decimal {
            let wrong =
                |_| Error::Usage(format!("`decimal=` takes point or comma, not \"{mark}\""));
            options = options.decimal(mark.parse().map_err(wrong)?);
        }
        if self.weekdays {
            options = options.weekdays();
        }
        match self.contents {
            Some(bytes) => Source::from_bytes(self.path.display().to_string(), bytes, &options),
            None => Source::open(&self.path, &options),
        }
    }
}

#[derive(IntoPyObject)]
pub(crate) struct Table {
    names: Vec<String>,
    /// A row for each series.
    values: Array,
    /// As the file writes them, in ISO 8601 form.
    dates: Vec<String>,
    /// The seconds by which each time is ahead of UTC.
    offsets: Vec<Option<i32>>,
    /// Whether each is a warning, and its text.
    notes: Vec<(bool, String)>,
}

/// The first series whose weekends only repeat Friday. A fit sees no calendar, so it cannot tell.
fn filled_weekends(frame: &Frame) -> Option<String> {
    let weekends: Vec<bool> = frame.dates().iter().map(Stamp::is_weekend).collect();
    if !weekends.contains(&true) {
        return None;
    }
    frame.columns().iter().find_map(|column| {
        let doubts =
            series(column.name(), column.values()).suspicions(Treatment::Returns, &weekends);
        let doubt = doubts.iter().find(|doubt| doubt.suspect() == Suspect::FilledWeekends)?;
        Some(format!("\"{}\": {doubt}", column.name()))
    })
}

fn table(source: &Source, chosen: &[String]) -> scorevol_io::Result<Table> {
    let mut wanted = if chosen.is_empty() { source.defaults() } else { Vec::new() };
    for name in chosen {
        wanted.extend(source.find(name)?);
    }
    let frame = source.read(&wanted)?;
    let mut notes = Vec::new();
    for note in source.notes().iter().chain(frame.notes()) {
        if chosen.is_empty() || note.topic() != Topic::ColumnsLeftOut {
            notes.push((note.is_warning(), keywords(&note.to_string())));
        }
    }
    notes.extend(filled_weekends(&frame).map(|text| (true, keywords(&text))));
    let columns = frame.columns();
    let shape = vec![columns.len(), columns.first().map_or(0, |column| column.values().len())];
    let offset = |stamp: &Stamp| stamp.offset().filter(|_| stamp.has_time());
    Ok(Table {
        names: columns.iter().map(|column| column.name().to_owned()).collect(),
        values: Array { shape, values: columns.iter().flat_map(|c| c.values()).copied().collect() },
        dates: frame.dates().iter().map(Stamp::to_string).collect(),
        offsets: frame.dates().iter().map(offset).collect(),
        notes,
    })
}

#[pyfunction]
pub(crate) fn read(py: Python, request: Request, columns: Vec<String>) -> PyResult<Table> {
    on_pool(py, None, move |_| table(&request.open()?, &columns))?.or_raise()
}

/// What is where in a file, as `scorevol inspect` prints it.
#[pyfunction]
pub(crate) fn inspect(py: Python, request: Request) -> PyResult<String> {
    let source = on_pool(py, None, |_| request.open())?.or_raise()?;
    let mut text = format!("file      {}\n{}", source.name(), source.layout());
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
