//! What can go wrong in estimation.

/// Why a problem cannot be estimated or tested.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Error {
    #[error("there is no parameter \"{name}\". The parameters are: {known}")]
    UnknownParameter { name: String, known: String },
    #[error("{name} follows from the other parameters, so it cannot be set")]
    Implied { name: String },
    #[error("{name} = {value} is outside its bounds: it must be {range}")]
    OutOfBounds { name: String, value: f64, range: String },
    #[error("the values that are set leave no way to satisfy {constraint}")]
    Infeasible { constraint: String },
    #[error("the log-likelihood is not finite at {point}")]
    NotFinite { point: String },
    #[error("expected {expected} values, found {found}")]
    Length { expected: usize, found: usize },
    #[error("this model has no expected information. Use the sandwich, hessian or opg covariance")]
    NoInformation,
    #[error("the test cannot be computed: {0}")]
    Test(String),
}
