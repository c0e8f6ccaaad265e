//! From a user's file to the data of a model.

mod args;
mod built_in;
mod forecasts;
mod future;
mod job;
mod new_rows;
mod remarks;
mod request;
mod select;
mod treatment;

use std::path::Path;

pub(crate) use args::{DataArgs, ReadingArgs, TreatmentArgs};
pub(crate) use forecasts::read_forecasts;
pub(crate) use future::Future;
pub(crate) use job::{Job, Moment};
pub(crate) use new_rows::NewRows;
use remarks::tell_note;
pub(crate) use request::Request;
pub(crate) use select::Source;

pub(crate) fn read_groups(path: &Path) -> crate::failure::Result<Vec<(String, String)>> {
    let groups = scorevol_io::read_groups(path)?;
    groups.notes.iter().for_each(tell_note);
    Ok(groups.pairs)
}
