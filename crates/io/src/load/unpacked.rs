//! Choosing the reader for a file that is not an archive.

use super::format::Format;
#[cfg(feature = "parquet")]
use super::parquet;
use super::sheet::Loaded;
use super::text;
#[cfg(feature = "workbooks")]
use super::workbook;
use crate::{Error, Options, Result};

/// Reads text, a workbook or Parquet. A zip file that gets here is a workbook.
pub(super) fn load_unpacked(bytes: Vec<u8>, options: &Options) -> Result<Loaded> {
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
        Format::Zip | Format::OldWorkbook => without_panic(|| workbook::load(&bytes, options)),
        #[cfg(not(feature = "workbooks"))]
        Format::Zip | Format::OldWorkbook => lacks("a workbook or an archive", "workbooks"),
        #[cfg(feature = "parquet")]
        Format::Parquet => without_panic(|| parquet::load(bytes, options).map(Loaded::from)),
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => lacks("Parquet", "parquet"),
        Format::Gzip => lacks("compressed", "archives"),
    }
}

/// The decoders of binary formats may panic on a damaged file, which must not end the caller.
#[cfg(any(feature = "workbooks", feature = "parquet"))]
fn without_panic(load: impl FnOnce() -> Result<Loaded>) -> Result<Loaded> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(load))
        .unwrap_or_else(|_| Err(Error::Data("the file is damaged. Export it again".into())))
}
