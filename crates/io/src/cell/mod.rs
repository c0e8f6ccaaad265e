//! One cell as a number, a date or a name.

pub(crate) mod label;
pub(crate) mod number;
pub(crate) mod numeric_date;

pub(crate) mod stamp;
pub(crate) mod time;
pub(crate) mod written;
