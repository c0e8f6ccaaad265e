//! A file's series as they stand, for a front end that has data frames.

use models::Result;
use scorevol_io::{Frame, Source};

use super::reading::from_reader;
use super::remarks::Remark;
use crate::data::{FileLines, Rows, series, weekends_doubt};

/// The series of a file, oldest row first.
pub struct FileTable {
    /// The dates and the values.
    pub frame: Frame,
    /// What the user should know about them.
    pub remarks: Vec<Remark>,
}

/// Reads the named columns, or every series if none is named.
pub fn read_table(file: &Source, columns: &[String]) -> Result<FileTable> {
    let mut wanted = if columns.is_empty() { file.defaults() } else { Vec::new() };
    for name in columns {
        wanted.extend(file.find(name).map_err(from_reader)?);
    }
    let frame = file.read(&wanted).map_err(from_reader)?;
    let mut remarks: Vec<Remark> = Remark::of_notes(file.notes(), !columns.is_empty()).collect();
    remarks.extend(Remark::of_notes(frame.notes(), !columns.is_empty()));
    // The other doubts must wait until it is known whether the values are prices or returns.
    let rows = Rows::of_file(&frame, FileLines::whole(file.name(), &frame));
    let all = frame.columns().iter().map(|one| series(one.name(), one.values().iter().copied()));
    remarks.extend(weekends_doubt(all, &rows).map(Remark::from));
    Ok(FileTable { frame, remarks })
}

/// What is where in a file, for people.
pub fn describe_layout(file: &Source) -> String {
    format!("file      {}\n{}", file.name(), file.layout())
}
