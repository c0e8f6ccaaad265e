//! The data of a fit, with their dates. Any front end builds them from columns.

mod calendar;
mod dataset;
mod future;
mod rows;

pub use calendar::{Calendar, TimeUnit, local_microseconds, parse_date};
pub use dataset::{
    ColumnNames, Columns, Dataset, Doubt, SlowVariable, log_returns, series, treatment,
};
pub(crate) use dataset::{doubts, weekends_doubt};
pub use future::Future;
pub(crate) use rows::FileLines;
pub use rows::{Labeller, Position, Rows};
pub use scorevol_io::Stamp;
