//! The rows that continue a saved fit.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use scorevol_api::file::Remark;
use scorevol_io::{Column, Error, Frame, Options, Role, Source, Stamp, Stream};

use crate::failure::{Failure, Result};
use crate::output::tell_remarks;

/// A line of more bytes than this is refused, so that a stream without line ends cannot fill the memory.
const LONGEST_LINE: u64 = 1 << 24;

/// A file without a header needs this many rows, or a date such as 20200131 cannot be told from a value.
const FEWEST_ROWS: usize = 20;

pub(crate) struct NewRows {
    name: String,
    rows: Rows,
}

enum Rows {
    Whole(Frame),
    Lines(Box<Stream>, Box<dyn BufRead>),
}

/// Whether a file begins like plain text, which can be read a line at a time.
fn is_plain_text(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    read.is_ok() && !start.contains(&0)
}

/// The columns of a file, read as for a fit.
///
/// It is `None` for plain text that is too short for the layout to be guessed: text with no numbers under a
/// wanted name, or a few rows without a header. Such text is read a line at a time instead.
fn whole(path: &Path, columns: &[String], options: &Options) -> Result<Option<Frame>> {
    let source = match Source::open(path, options) {
        Err(Error::Empty(_)) if is_plain_text(path) => return Ok(None),
        source => source?,
    };
    let layout = source.layout();
    let is_blank = |column: &Column| {
        matches!(column.role(), Role::Empty | Role::Text)
            && columns.iter().any(|name| name.eq_ignore_ascii_case(column.name()))
    };
    let is_known =
        layout.rows() >= FEWEST_ROWS && columns.iter().all(|name| source.find(name).is_ok());
    if (layout.columns().iter().any(is_blank) || !(layout.has_header() || is_known))
        && is_plain_text(path)
    {
        return Ok(None);
    }
    let (series, renaming) = source.find_again(columns)?;
    let frame = source.read(&series)?;
    let notes: Vec<_> =
        source.notes().iter().chain(&renaming).chain(frame.notes()).cloned().collect();
    tell_remarks(Remark::of_notes(&notes, true));
    Ok(Some(frame))
}

impl NewRows {
    /// A file is read whole. Standard input or a pipe is read as its lines arrive.
    pub(crate) fn open(path: &Path, columns: &[String], options: &Options) -> Result<Self> {
        let is_standard = path.as_os_str() == "-";
        let name = if is_standard { "standard input".into() } else { path.display().to_string() };
        if !is_standard
            && path.is_file()
            && let Some(frame) = whole(path, columns, options)?
        {
            return Ok(Self { name, rows: Rows::Whole(frame) });
        }
        let input: Box<dyn BufRead> = if is_standard {
            Box::new(std::io::stdin().lock())
        } else {
            let file = std::fs::File::open(path);
            Box::new(BufReader::new(
                file.map_err(|error| Failure::Data(format!("{name}: {error}")))?,
            ))
        };
        let stream = Box::new(Stream::new(&name, columns, options)?);
        Ok(Self { name, rows: Rows::Lines(stream, input) })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Hands over each row's line, date and values.
    pub(crate) fn for_each(
        self,
        mut take: impl FnMut(u32, Option<Stamp>, &[Option<f64>]) -> Result,
    ) -> Result {
        let (mut stream, mut input) = match self.rows {
            Rows::Lines(stream, input) => (stream, input),
            Rows::Whole(frame) => {
                let columns = frame.columns();
                for row in 0..columns[0].values().len() {
                    let values: Vec<_> = columns
                        .iter()
                        .map(|column| Some(column.values()[row]).filter(|x| !x.is_nan()))
                        .collect();
                    // A date that only a regressor has is no row of the series.
                    if let line @ 1.. = columns[0].lines()[row] {
                        take(line, frame.dates().get(row).copied(), &values)?;
                    }
                }
                return Ok(());
            }
        };
        let mut bytes = Vec::new();
        loop {
            bytes.clear();
            let fail = |problem: &dyn std::fmt::Display| {
                Failure::Data(format!("{}: {problem}", self.name))
            };
            match input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes) {
                Ok(0) => return Ok(stream.finish()?),
                Ok(length) if length as u64 == LONGEST_LINE => {
                    return Err(fail(&"a line has no end"));
                }
                Ok(_) => {}
                Err(error) => return Err(fail(&error)),
            }
            if let Some(line) = stream.read(&bytes)? {
                tell_remarks(stream.take_notes().iter().map(Remark::from));
                take(line.number, line.date, &line.values)?;
            }
        }
    }
}
