//! What is where in a file. Evidence from the numbers goes before lists of names.

mod bars;
mod body;
mod calendar;
mod dates;
mod dating;
mod guess;
mod header;
mod identifier;
mod names;
mod roles;
mod table;
mod tables;
mod timeline;
mod value;

pub(crate) use guess::guess;
pub(crate) use timeline::Timeline;
pub use value::{Column, Direction, Layout, Role};

/// What to say of a cell that is [`crate::grid::FORMULA`].
pub(crate) const UNCALCULATED: &str = "stands for a formula without a stored value. Open the workbook in a spreadsheet program and save it";
