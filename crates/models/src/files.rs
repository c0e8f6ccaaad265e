//! Writing a file so that a failure loses nothing.

use std::fs;
use std::io::{Result, Write};
use std::path::Path;

/// Replaces a file whole or not at all. A link is followed, and a device or a pipe is written to.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, contents);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut draft = path.clone().into_os_string();
    draft.push(format!(".{}.tmp", std::process::id()));
    let mut file = fs::File::create_new(&draft)?;
    let write = move |draft| {
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.write_all(contents)?;
        file.sync_all()?;
        drop(file);
        fs::rename(draft, path)
    };
    write(&draft).inspect_err(|_| _ = fs::remove_file(&draft))
}
