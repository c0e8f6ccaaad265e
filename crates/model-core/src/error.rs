//! What can go wrong.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request cannot be met. Messages name options in backticks, which `spell`
/// turns into a front end's own form.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options or the parameter values are wrong, whatever the data.
    #[error("{0}")]
    Usage(String),
    /// The data cannot be used with this model.
    #[error("{0}")]
    Data(String),
    /// One value cannot be used.
    #[error("\"{series}\", value {}: {problem}", row + 1)]
    #[non_exhaustive]
    Value {
        /// The name of the series.
        series: String,
        /// The position in the series as it was given, from 0.
        row: usize,
        /// What is wrong.
        problem: String,
    },
    /// The work was stopped through a [`Cancel`](crate::Cancel).
    #[error("the work was cancelled")]
    Cancelled,
    /// A fit met a fault in this library.
    #[error("the fit stopped on an internal error, which is a bug in scorevol: {0}")]
    Internal(String),
}

/// Turns a panic into an error, so that one fit cannot lose the others of a batch or a backtest.
pub fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        let text = cause.downcast_ref::<String>().map(String::as_str);
        let text = text.or(cause.downcast_ref::<&str>().copied());
        Err(Error::Internal(text.unwrap_or("no cause was given").to_owned()))
    })
}

impl From<estimation::Error> for Error {
    fn from(error: estimation::Error) -> Self {
        use estimation::Error::{Infeasible, NotFinite, OutOfBounds, Test};
        match error {
            NotFinite(_) | Test(_) => Self::Data(error.to_string()),
            OutOfBounds { .. } | Infeasible(_) => {
                Self::Usage(format!("infeasible parameters: {error}"))
            }
            _ => Self::Usage(error.to_string()),
        }
    }
}

impl From<dists::Error> for Error {
    fn from(error: dists::Error) -> Self {
        Self::Usage(error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::{Error, without_panic};

    #[test]
    fn a_panic_becomes_an_error_with_its_message() {
        let found = without_panic::<()>(|| panic!("row {} is missing", 3));
        assert_eq!(found, Err(Error::Internal("row 3 is missing".into())));
    }
}
