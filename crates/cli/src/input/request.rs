//! What a command asks of a file.

use models::Fit;

/// What a model needs from the data.
#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) is_joint: bool,
    pub(crate) is_level: bool,
    /// The fit that is to be applied, whose series and treatment go before the guesses.
    pub(crate) saved: Option<Fit>,
    /// How many of the built-in rates a joint model takes.
    pub(crate) built_in: usize,
    pub(crate) regressors: Vec<String>,
    pub(crate) variance_regressors: Vec<String>,
}
