//! Reading the bytes of a file, up to the limit on its size.

use std::io::Read;
use std::path::Path;

use crate::grid::{MOST_BYTES, too_large};
use crate::{Error, Result};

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
