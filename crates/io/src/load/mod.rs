//! From the bytes of a file to grids of cells. The format is told by the bytes, never by the name.

#[cfg(feature = "archives")]
mod archive;
pub(crate) mod encoding;
mod format;
mod input;
#[cfg(feature = "parquet")]
mod parquet;
mod sheet;
pub(crate) mod text;
mod unpacked;
#[cfg(feature = "workbooks")]
mod workbook;

pub(crate) use input::read_path;
pub(crate) use sheet::{Loaded, Sheet};

use crate::{Options, Result};

pub(crate) fn load(bytes: Vec<u8>, options: &Options) -> Result<Loaded> {
    #[cfg(feature = "archives")]
    return archive::load(bytes, options, 0);
    #[cfg(not(feature = "archives"))]
    unpacked::load_unpacked(bytes, options)
}
