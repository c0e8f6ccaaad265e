//! gzip and zip around another file.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::format::Format;
use super::input::read_all;
use super::sheet::Loaded;
use super::unpacked::load_unpacked;
use crate::cell::label::is_like;
use crate::error::{listed, option};
use crate::grid::{MOST_BYTES, too_large};
use crate::{Error, Note, Options, Result, Topic};

/// The most layers of compression: enough for a compressed file in an archive that was compressed
/// again for download.
const MOST_LAYERS: usize = 3;

/// Deflate cannot shrink anything by more than this factor.
const BEST_RATIO: usize = 1032;

/// Every zip file that is really a workbook has one of these files.
const WORKBOOK_PARTS: [&str; 3] = ["[Content_Types].xml", "xl/workbook.xml", "content.xml"];

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::Data(format!("this is not a readable .xlsx workbook or archive: {error}"))
}

/// The unpacked size, which is counted since headers may be wrong about it. Nothing is kept, so
/// that a file over the limit is refused without filling the memory first.
fn measure(reader: impl Read, room: usize) -> Result<usize> {
    let size = std::io::copy(&mut reader.take(room as u64 + 1), &mut std::io::sink());
    let size = size.map_err(damaged)? as usize;
    if size > room { Err(too_large()) } else { Ok(size) }
}

pub(super) fn load(bytes: Vec<u8>, options: &Options, depth: usize) -> Result<Loaded> {
    let (layer, member) = match Format::of(&bytes) {
        Format::Gzip | Format::Zip if depth > MOST_LAYERS => {
            return Err(Error::Data("there are archives within archives. Unpack it first".into()));
        }
        Format::Gzip => {
            let decoder = || flate2::read::MultiGzDecoder::new(&bytes[..]);
            let unpacked = read_all(decoder(), measure(decoder(), MOST_BYTES)?)?;
            ("gzip", Member { bytes: unpacked, name: None, others: Vec::new() })
        }
        Format::Zip => match unzip(&bytes, options)? {
            Some(member) => ("zip", member),
            None => return load_unpacked(bytes, options),
        },
        Format::OldWorkbook | Format::Parquet | Format::Text => {
            return load_unpacked(bytes, options);
        }
    };
    drop(bytes);

    let mut options = options.clone();
    if let Some(name) = &member.name {
        options.sheet.take_if(|wanted| is_member(name, wanted));
    }
    let mut loaded = load(member.bytes, &options, depth + 1)?;
    for sheet in &mut loaded.sheets {
        sheet.format += &format!(", in {layer}");
        sheet.name = sheet.name.take().or(member.name.clone());
    }
    if let Some(other) = member.others.first() {
        let text = format!(
            "the archive's other files are left out: {}. {} reads another",
            listed(&member.others, 5),
            option("sheet", other)
        );
        loaded.notes.push(Note::new(Topic::SheetsLeftOut, text));
    }
    Ok(loaded)
}

/// A file in a zip archive's directory.
struct Entry {
    index: usize,
    name: String,
    size: u64,
}

/// The unpacked file.
struct Member {
    bytes: Vec<u8>,
    name: Option<String>,
    /// The archive's other files, unless the user chose this one by name.
    others: Vec<String>,
}

fn is_member(path: &str, wanted: &str) -> bool {
    is_like(path, wanted) || path.rsplit('/').next().is_some_and(|name| is_like(name, wanted))
}

/// The file that the user named, or else the largest. A workbook gives `None`, once its size has
/// been checked.
fn unzip(bytes: &[u8], options: &Options) -> Result<Option<Member>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut files: Vec<Entry> = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(damaged)?;
        let name = file.name().map_err(damaged)?.into_owned();
        if !file.is_dir() && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store") {
            files.push(Entry { index, name, size: file.size() });
        }
    }
    if files.iter().any(|file| WORKBOOK_PARTS.contains(&file.name.as_str())) {
        if bytes.len() > MOST_BYTES / BEST_RATIO {
            let mut room = MOST_BYTES;
            for Entry { index, .. } in files {
                room -= measure(archive.by_index(index).map_err(damaged)?, room)?;
            }
        }
        return Ok(None);
    }

    let wanted = options.sheet.as_ref().or(options.habits.sheet.as_ref());
    let named = wanted.and_then(|wanted| files.iter().find(|file| is_member(&file.name, wanted)));
    let is_document = |name: &str| {
        [".pdf", ".html", ".md", ".docx", ".png"]
            .iter()
            .any(|end| name.to_lowercase().ends_with(end))
    };
    let largest = files.iter().rev().max_by_key(|file| (!is_document(&file.name), file.size));
    let Entry { index, name, .. } =
        named.or(largest).ok_or(Error::Empty("the archive is empty".into()))?;
    let size = measure(archive.by_index(*index).map_err(damaged)?, MOST_BYTES)?;
    let bytes = read_all(archive.by_index(*index).map_err(damaged)?, size)?;
    let names = files.iter().map(|file| file.name.clone());
    if let (Some(wanted), None, Format::Text) = (&options.sheet, named, Format::of(&bytes)) {
        let known = listed(names, 20);
        return Err(Error::Usage(format!("the archive has no file \"{wanted}\". It has: {known}")));
    }
    let others = names.filter(|other| named.is_none() && other != name).collect();
    Ok(Some(Member { bytes, name: Some(name.clone()), others }))
}
