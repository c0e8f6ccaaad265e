//! From a user's file to the data of a model.
//!
//! Bytes become a [`grid`] of cells, whose [`layout`] gives a [`sheet`] of dated columns, from which
//! [`select`] takes what the command asks for.

mod date;
mod grid;
mod layout;
mod number;
mod quotes;
mod select;
mod sheet;
mod workbook;

pub(crate) use select::{Job, Request, Source};
