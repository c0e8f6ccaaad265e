#![doc = include_str!("../README.md")]

// `load` turns bytes into a grid of cells, `layout` works out what is where in it, and `read` takes
// the series that are asked for. `cell` reads one date or one number.
mod cell;
mod error;
mod grid;
mod groups;
mod layout;
mod load;
mod note;
mod options;
mod read;
mod stream;

pub use cell::number::Decimal;
pub use cell::period::Period;
pub use cell::stamp::Stamp;
pub use error::{Error, Result};
pub use groups::{Groups, read_groups};
pub use layout::{Column, Direction, Layout, Role};
pub use note::{Note, Topic};
pub use options::Options;
pub use read::{Frame, Series, SeriesId, Source, read};
pub use stream::{Line, Stream};
