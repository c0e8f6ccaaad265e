//! The options that name the data, and the files that only the command line reads.

mod args;
mod new_rows;

use std::path::Path;

use scorevol_api::file::{FileDataset, Needs, OpenFile, Remark};

use crate::failure::Result;
use crate::output::tell_remarks;

pub(crate) use args::{DataArgs, ReadingArgs, TreatmentArgs};
pub(crate) use new_rows::NewRows;

/// The data of each fit, after printing what the user should know about them.
pub(crate) fn datasets(file: &OpenFile, needs: &Needs) -> Result<Vec<models::Result<FileDataset>>> {
    let mut remarks = Vec::new();
    let datasets = file.datasets(needs, &mut remarks);
    tell_remarks(remarks);
    Ok(datasets?)
}

/// Each series with its group.
pub(crate) fn read_groups(path: &Path) -> Result<Vec<(String, String)>> {
    let groups = scorevol_io::read_groups(path)?;
    tell_remarks(groups.notes.iter().map(Remark::from));
    Ok(groups.pairs)
}
