//! What can go wrong.

/// An argument outside its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value}, but must be {range}")]
pub struct Error {
    name: &'static str,
    value: f64,
    range: &'static str,
}

impl Error {
    pub(crate) fn unless(
        holds: bool,
        name: &'static str,
        value: f64,
        range: &'static str,
    ) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self { name, value, range }) }
    }
}
