//! Standard output, standard error, CSV and files.

use std::fmt::{Display, Write as _};
use std::io::Write;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use models::{Spelling, spell};
use scorevol_api::Fitted;
use scorevol_api::answer::{Labels, Table, Warning};
use scorevol_api::data::Position;
use scorevol_api::file::Remark;
use scorevol_api::threads::Task;
use serde_json::Value;

use crate::failure::{Failure, Result};

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub(crate) fn tell(kind: &str, text: impl Display) {
    let text = spell(&text.to_string(), Spelling::Flags);
    _ = writeln!(std::io::stderr(), "{kind}: {text}");
}

pub(crate) fn note(text: impl Display) {
    tell("note", text);
}

pub(crate) fn tell_remarks(remarks: impl IntoIterator<Item = Remark>) {
    for remark in remarks {
        tell(if remark.is_warning { "warning" } else { "note" }, remark.text);
    }
}

pub(crate) fn tell_warnings<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    for warning in warnings {
        tell("warning", &warning.text);
    }
}

/// A task whose fits show in a progress bar. The bar is cleared when the task is dropped.
pub(crate) fn with_progress_bar() -> Task {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} fits, {eta} left")
        .unwrap_or(ProgressStyle::default_bar());
    let bar = ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear);
    Task::reporting_to(move |progress| {
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done as u64);
    })
}

/// A summary as one line of JSON, in which the warnings name flags.
pub(crate) fn json_line(mut summary: Value) -> String {
    for warning in summary.get_mut("warnings").and_then(Value::as_array_mut).into_iter().flatten() {
        *warning = spell(warning.as_str().unwrap_or_default(), Spelling::Flags).into();
    }
    summary.to_string()
}

pub(crate) fn print(text: impl Display) -> Result {
    Ok(writeln!(std::io::stdout(), "{text}")?)
}

/// Text that a spreadsheet will not take for a formula.
fn inert(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// The sizes of the numbers that are written without an exponent, which then need few zeros.
const WITHOUT_EXPONENT: std::ops::Range<f64> = 1e-5..1e16;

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
        for text in texts {
            self.writer.write_field(inert(text.as_ref())).map_err(io)?;
        }
        for number in numbers {
            self.number.clear();
            _ = match number {
                Some(x) if x == 0.0 || WITHOUT_EXPONENT.contains(&x.abs()) => {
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

/// What the labels of a table refer to.
pub(crate) struct Names<'a> {
    position: Box<dyn Fn(usize) -> Position + 'a>,
    series: &'a [String],
}

impl<'a> Names<'a> {
    pub(crate) fn of_fit(fitted: &'a Fitted) -> Self {
        Self { position: Box::new(|row| fitted.position(row)), series: fitted.fit().series() }
    }

    pub(crate) fn of_dataset(dataset: &'a scorevol_api::data::Dataset) -> Self {
        let position = Box::new(|row| dataset.rows().position(row));
        Self { position, series: dataset.data().series() }
    }

    /// The labels of one row of a table, as text.
    pub(crate) fn labels(&self, table: &Table, row: usize) -> Vec<String> {
        let text = |entries: &Labels| match entries {
            Labels::Rows(rows) => (self.position)(rows[row]).to_string(),
            Labels::Series(places) => self.series[places[row]].clone(),
            Labels::Counts(counts) => counts[row].to_string(),
            Labels::Flags(flags) => flags[row].to_string(),
            Labels::Texts(texts) => texts[row].clone(),
        };
        table.labels.iter().map(|column| text(&column.entries)).collect()
    }
}

/// A number of a table, unless it is absent or infinite. CSV leaves such a cell empty.
pub(crate) fn cell(value: &f64) -> Option<f64> {
    value.is_finite().then_some(*value)
}

/// Writes any table as CSV.
pub(crate) fn write_table(sink: impl Write, table: &Table, names: &Names) -> Result {
    let header = table.labels.iter().map(|column| &column.name).chain(&table.columns);
    let mut csv = Csv::new(sink, header)?;
    for row in 0..table.row_count() {
        csv.row(names.labels(table, row), table.row(row).iter().map(cell))?;
    }
    csv.flush()
}

/// Prints a table about a fit as CSV.
pub(crate) fn print_table(table: &Table, fitted: &Fitted) -> Result {
    write_table(std::io::stdout().lock(), table, &Names::of_fit(fitted))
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
    // The output is written to a new file beside it and then renamed, so try to make such a file.
    let target = output.canonicalize().unwrap_or_else(|_| output.clone());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let trial = tempfile::tempfile_in(folder.unwrap_or(Path::new(".")));
    trial
        .map(drop)
        .map_err(|error| cannot(&format_args!("its folder cannot be written to: {}", error.kind())))
}
