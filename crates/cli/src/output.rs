//! Standard output, standard error and CSV.

use std::fmt::{Display, Write as _};
use std::io::Write;

use crate::failure::Result;

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub(crate) fn tell(kind: &str, text: impl Display) {
    _ = writeln!(std::io::stderr(), "{kind}: {text}");
}

pub(crate) fn note(text: impl Display) {
    tell("note", text);
}

pub(crate) fn print(text: impl Display) -> Result {
    Ok(writeln!(std::io::stdout(), "{text}")?)
}

/// Text that a spreadsheet will not take for a formula.
fn inert(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// Rows of text followed by numbers, which are written at full precision.
pub(crate) struct Csv<W: Write> {
    writer: csv::Writer<W>,
    number: String,
}

fn io(error: csv::Error) -> std::io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => std::io::Error::other(format!("{other:?}")),
    }
}

impl<W: Write> Csv<W> {
    pub(crate) fn new<S: AsRef<str>>(sink: W, header: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut csv = Self {
            writer: csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(sink),
            number: String::new(),
        };
        csv.row(header, [])?;
        Ok(csv)
    }

    pub(crate) fn row<S: AsRef<str>>(
        &mut self,
        texts: impl IntoIterator<Item = S>,
        numbers: impl IntoIterator<Item = Option<f64>>,
    ) -> Result {
        texts
            .into_iter()
            .try_for_each(|text| self.writer.write_field(inert(text.as_ref())))
            .map_err(io)?;
        for number in numbers {
            self.number.clear();
            _ = match number {
                Some(x) if x == 0.0 || (1e-5..1e16).contains(&x.abs()) => {
                    write!(self.number, "{x}")
                }
                Some(x) => write!(self.number, "{x:e}"),
                None => Ok(()),
            };
            self.writer.write_field(&self.number).map_err(io)?;
        }
        Ok(self.writer.write_record(None::<&[u8]>).map_err(io)?)
    }

    pub(crate) fn flush(&mut self) -> Result {
        Ok(self.writer.flush()?)
    }
}

/// A whole table as CSV.
pub(crate) fn table_csv(table: &models::Table) -> String {
    let mut bytes = Vec::new();
    let write = |mut csv: Csv<_>| table.rows().try_for_each(|row| csv.row([""; 0], row));
    // Writing to memory cannot fail.
    _ = Csv::new(&mut bytes, table.names()).and_then(write);
    String::from_utf8_lossy(&bytes).trim_end().to_owned()
}

/// Writes a file whole or not at all.
pub(crate) fn write_file(path: &std::path::Path, contents: &[u8]) -> Result {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{}.tmp", std::process::id()));
    let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file());
    let written = if is_special {
        std::fs::write(path, contents)
    } else {
        std::fs::write(&draft, contents).and_then(|()| std::fs::rename(&draft, path))
    };
    written.map_err(|error| {
        _ = std::fs::remove_file(&draft);
        crate::failure::Failure::Data(format!("cannot write {}: {error}", path.display()))
    })
}
