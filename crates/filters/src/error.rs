//! Why a sample could not be filtered.

use std::fmt;

/// Why a sample could not be filtered. Rows are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A row has too many or too few values.
    WrongLength {
        /// The index of the row.
        row: usize,
        /// How many values the row has.
        found: usize,
        /// How many values the filter needs.
        expected: usize,
    },
    /// A value is infinite, or is NaN where NaN does not stand for a missing observation.
    NotFinite {
        /// The index of the row.
        row: usize,
    },
    /// Some series are missing in a row, and the filter has no rule for that.
    PartlyMissing {
        /// The index of the row.
        row: usize,
    },
    /// The recursion gave an invalid variance, or a density that is not finite.
    InvalidVariance {
        /// The index of the row.
        row: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongLength { row, found, expected } => write!(
                f,
                "row {row} has length {found}, but the filter needs {expected}: \
                 one value for each series and each regressor"
            ),
            Self::NotFinite { row } => write!(f, "row {row} has a value that is not finite"),
            Self::PartlyMissing { row } => write!(
                f,
                "some series are missing in row {row}, which this filter does not accept: \
                 drop the row or fill it in"
            ),
            Self::InvalidVariance { row } => write!(
                f,
                "at row {row} the variance is not positive or the density is not finite: \
                 check the parameters and the presample values"
            ),
        }
    }
}

impl std::error::Error for Error {}
