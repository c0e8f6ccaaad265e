//! Finding a file's table, dates, header and series. The values in the cells count for more than
//! the columns' names.

mod bars;
mod body;
mod calendar;
mod dates;
mod description;
mod find_dates;
mod guess;
mod header;
mod identifier;
mod names;
mod roles;
mod table;
mod tables;
mod timeline;

pub use description::{Column, Direction, Layout, Role};
pub(crate) use guess::guess;
pub(crate) use timeline::{RepeatedDate, Timeline};
