//! Standard output, standard error, CSV and files.

use std::fmt::{Display, Write as _};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub(crate) fn tell(kind: &str, text: impl Display) {
    let text = models::spell(&text.to_string(), models::Spelling::Flags);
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
pub(crate) fn write_file(path: &Path, contents: &[u8]) -> Result {
    models::internal::write_whole(path, contents)
        .map_err(|error| Failure::Data(format!("cannot write {}: {error}", path.display())))
}

/// Whether two paths lead to one file, also by way of links.
fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some((metadata.dev(), metadata.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(one).is_some_and(|found| identity(other) == Some(found))
}

/// Refuses, before any work, an output that cannot be written or that the command reads. An input
/// of `-` is whatever file standard input comes from.
pub(crate) fn check_output<'a>(
    output: Option<&PathBuf>,
    inputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
) -> Result {
    let Some(output) = output else { return Ok(()) };
    for input in inputs.into_iter().flatten() {
        let input = if input.as_os_str() == "-" { Path::new("/dev/stdin") } else { input };
        if is_same_file(input, output) {
            let output = output.display();
            return Err(Failure::Usage(format!(
                "{output} is an input, so it cannot be the output"
            )));
        }
    }
    let cannot =
        |cause: &dyn Display| Failure::Data(format!("cannot write {}: {cause}", output.display()));
    if output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(cannot(&"it is a folder. Name a file in it"));
    }
    if output.exists() && !output.is_file() {
        return Ok(());
    }
    // The file is replaced by one that is made beside it, so making one is the test.
    let target = output.canonicalize().unwrap_or_else(|_| output.clone());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let trial = tempfile::tempfile_in(folder.unwrap_or(Path::new(".")));
    trial
        .map(drop)
        .map_err(|error| cannot(&format_args!("its folder cannot be written to: {}", error.kind())))
}
