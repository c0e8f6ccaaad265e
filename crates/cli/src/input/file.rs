//! The bytes of a file, and errors that name it.

use std::io::Read;
use std::path::Path;

use crate::failure::Failure;

/// The largest input.
pub(super) const MOST_BYTES: usize = 1 << 30;

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let too_large = || format!("the file is over the limit of {} MB", MOST_BYTES >> 20);
    let reader: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ if path.metadata().is_ok_and(|metadata| metadata.len() > MOST_BYTES as u64) => {
            return Err(too_large());
        }
        _ => Box::new(std::fs::File::open(path).map_err(|error| error.to_string())?),
    };
    let mut bytes = Vec::new();
    reader
        .take(MOST_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| error.to_string())?;
    if bytes.len() > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub(super) fn in_file(name: &str, problem: &str) -> Failure {
    Failure::Data(format!(
        "{name}{} {problem}",
        if problem.starts_with("line ") { "" } else { ":" }
    ))
}
