//! The error for an argument outside its range.

/// An argument outside its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value}, but must be {range}")]
pub struct Error {
    name: &'static str,
    value: f64,
    range: &'static str,
}

impl Error {
    /// An error unless the condition holds. `range` completes the sentence "`name` must be …".
    pub(crate) fn unless(
        holds: bool,
        name: &'static str,
        value: f64,
        range: &'static str,
    ) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self { name, value, range }) }
    }
}
