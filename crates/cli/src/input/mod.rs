//! From a user's file to the data of a model.
//!
//! Bytes become a [`grid`] of cells, whose [`layout`] gives a [`sheet`] of dated columns, from which
//! [`select`] takes what the command asks for.

mod date;
mod file;
mod grid;
mod groups;
mod job;
mod layout;
mod number;
mod quotes;
mod reader;
mod select;
mod sheet;
mod stream;
mod workbook;

pub(crate) use groups::read_groups;
pub(crate) use job::Job;
pub(crate) use select::{Request, Source};
pub(crate) use stream::{Line, Stream};
