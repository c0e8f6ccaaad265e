//! What can go wrong in estimation.

/// Why a problem cannot be estimated or tested.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name that does not exist.
    #[error("there is no {what} \"{name}\". Choose from: {known}")]
    #[non_exhaustive]
    Unknown {
        /// The kind of thing that was named, such as a parameter.
        what: &'static str,
        /// The name.
        name: String,
        /// The names that exist.
        known: String,
    },
    /// The named parameter was set, though it follows from the other parameters.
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
        /// The argument's length.
        found: usize,
    },
    /// The covariance estimator needs the expected information, which the model does not give.
    #[error("this model has no expected information. Use the sandwich, hessian or opg covariance")]
    NoInformation,
    /// A test cannot be computed, for this reason.
    #[error("the test cannot be computed: {0}")]
    Test(String),
}
