//! What can go wrong.

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request cannot be met. Messages name options in backticks, which [`spell`](crate::spell)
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
