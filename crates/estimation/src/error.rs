//! What can go wrong in estimation.

/// Why a problem cannot be estimated or tested.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name that is none of those to choose from.
    #[error("there is no {what} \"{name}\". Choose from: {known}")]
    #[non_exhaustive]
    Unknown {
        /// What it should have named.
        what: &'static str,
        /// The name.
        name: String,
        /// The names that exist.
        known: String,
    },
    /// This parameter was set, though the others imply it.
    #[error("{0} follows from the other parameters, so it cannot be set")]
    Implied(String),
    /// A parameter was set outside its bounds.
    #[error("{name} = {value} is outside its bounds: it must be {range}")]
    #[non_exhaustive]
    OutOfBounds {
        /// The parameter.
        name: String,
        /// What it was set to.
        value: f64,
        /// Its bounds, in words.
        range: String,
    },
    /// No point satisfies this constraint.
    #[error("the values that are set leave no way to satisfy {0}")]
    Infeasible(String),
    /// A search cannot start from this point.
    #[error("the log-likelihood is not finite at {0}")]
    NotFinite(String),
    /// An argument has the wrong length.
    #[error("expected {expected} values, found {found}")]
    #[non_exhaustive]
    Length {
        /// The right length.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// The estimator of the covariance needs an information that the model does not give.
    #[error("this model has no expected information. Use the sandwich, hessian or opg covariance")]
    NoInformation,
    /// A test cannot be computed, for this reason.
    #[error("the test cannot be computed: {0}")]
    Test(String),
}
