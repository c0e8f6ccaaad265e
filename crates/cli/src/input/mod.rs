//! From a user's file to the data of a model.
//!
//! Bytes become a [`grid`] of cells, whose [`layout`] gives a [`sheet`] of dated columns, from which
//! [`select`] takes what the command asks for.

mod date;
mod grid;
mod groups;
mod layout;
mod number;
mod quotes;
mod select;
mod sheet;
mod stream;
mod workbook;

pub(crate) use groups::read_groups;
pub(crate) use select::{Job, Request, Source};
pub(crate) use stream::{Line, Stream};
