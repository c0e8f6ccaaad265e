#![doc = include_str!("../README.md")]

// `load` turns bytes into a grid of cells, `layout` finds the table, the dates and the series in
// the grid, and `read` parses the series that are asked for. `cell` parses one date or one number.
mod cell;
mod error;
mod grid;
mod groups;
mod layout;
mod load;
mod note;
mod options;
mod period;
mod read;
mod share;
mod stream;

pub use cell::number::Decimal;
pub use cell::stamp::Stamp;
pub use error::{Error, Result};
pub use groups::{Groups, read_groups};
pub use layout::{Column, Direction, Layout, Role};
pub use note::{Note, Topic};
pub use options::Options;
pub use period::Period;
pub use read::{Frame, Series, SeriesId, Source, read};
pub use stream::{Line, Stream};
