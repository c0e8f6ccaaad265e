//! The series that are asked for, read by a file's layout.

mod assemble;
mod frame;
mod names;
mod source;
mod values;

use std::path::Path;

pub use frame::{Frame, Series};
pub(crate) use names::substitution_note;
pub use source::{SeriesId, Source};

use crate::{Options, Result};

/// The default series of a file, oldest first, with every note on how they were read. `-` is standard input.
pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Frame> {
    let source = Source::open(path, options)?;
    let mut frame = source.read(&source.defaults())?;
    frame.notes.splice(0..0, source.notes().iter().cloned());
    Ok(frame)
}
