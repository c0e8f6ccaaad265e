//! From a user's file to datasets. Nothing here prints: what the user should know comes back as remarks.

mod built_in;
mod reading;
mod remarks;
mod select;
mod table;
mod treatment;

pub use reading::{Reading, from_reader};
pub use remarks::Remark;
pub use select::{FileDataset, Needs, OpenFile, Selection};
pub use table::{FileTable, describe_layout, read_table};
