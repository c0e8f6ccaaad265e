//! From the bytes of a file to grids of cells. The format is told by the bytes, never by the name.

#[cfg(feature = "archives")]
mod archive;
pub(crate) mod encoding;
#[cfg(feature = "parquet")]
mod parquet;
pub(crate) mod text;
#[cfg(feature = "workbooks")]
mod workbook;

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use crate::grid::{Grid, MOST_BYTES, too_large};
use crate::{Error, Note, Options, Result};

/// A text file, a Parquet file, or one sheet of a workbook.
pub(crate) struct Sheet {
    pub(crate) grid: Grid,
    /// Its name in a workbook or an archive.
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

pub(crate) fn read_all(reader: impl Read, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
    let read = reader.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::Data(error.to_string()))?;
    if bytes.len() > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The name to call a file by, and its bytes. `-` is standard input.
pub(crate) fn read_path(path: &Path) -> Result<(String, Vec<u8>)> {
    let open = || {
        let file = std::fs::File::open(path).map_err(|error| Error::Data(error.to_string()))?;
        match file.metadata().map_or(0, |metadata| metadata.len()) {
            size if size > MOST_BYTES as u64 => Err(too_large()),
            size => read_all(file, size as usize),
        }
    };
    let (name, bytes) = match path.to_str() {
        Some("-") => ("standard input".to_owned(), read_all(std::io::stdin(), 0)),
        _ => (path.display().to_string(), open()),
    };
    let bytes = bytes.map_err(|error| error.in_file(&name))?;
    Ok((name, bytes))
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Gzip,
    Zip,
    OldWorkbook,
    Parquet,
    Text,
}

impl Format {
    fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::OldWorkbook,
            [b'P', b'A', b'R', b'1', 0x15, ..]
            | [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => Self::Parquet,
            _ => Self::Text,
        }
    }
}

pub(crate) fn load(bytes: Vec<u8>, options: &Options) -> Result<Loaded> {
    #[cfg(feature = "archives")]
    return archive::load(bytes, options, 0);
    #[cfg(not(feature = "archives"))]
    load_unpacked(bytes, options)
}

/// Anything but an archive. A zip file that gets here is a workbook.
fn load_unpacked(bytes: Vec<u8>, options: &Options) -> Result<Loaded> {
    let format = Format::of(&bytes);
    if options.sheet.is_some() && matches!(format, Format::Text | Format::Parquet) {
        return Err(Error::Usage("`sheet=` is for workbooks, and this is not one".into()));
    }
    if options.encoding.is_some() && format != Format::Text {
        return Err(Error::Usage("`encoding=` is for text files, and this is not one".into()));
    }
    let lacks = |what: &str, feature: &str| {
        Err(Error::Data(format!(
            "this is {what}, which needs the feature \"{feature}\" of scorevol-io"
        )))
    };
    match format {
        Format::Text => text::load(bytes, options).map(Loaded::from),
        #[cfg(feature = "workbooks")]
        Format::Zip | Format::OldWorkbook => guarded(|| workbook::load(&bytes, options)),
        #[cfg(not(feature = "workbooks"))]
        Format::Zip | Format::OldWorkbook => lacks("a workbook or an archive", "workbooks"),
        #[cfg(feature = "parquet")]
        Format::Parquet => guarded(|| parquet::load(bytes, options).map(Loaded::from)),
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => lacks("Parquet", "parquet"),
        Format::Gzip => lacks("compressed", "archives"),
    }
}

/// The decoders of binary formats may panic on a damaged file, which must not end the caller.
#[cfg(any(feature = "workbooks", feature = "parquet"))]
fn guarded(load: impl FnOnce() -> Result<Loaded>) -> Result<Loaded> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(load))
        .unwrap_or_else(|_| Err(Error::Data("the file is damaged. Export it again".into())))
}
