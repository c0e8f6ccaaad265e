//! What a command asks of a file.

use models::{Fit, Model};

/// What a model needs from the data.
#[derive(Clone, Default)]
pub(crate) struct Request {
    /// The model, if it takes several series together.
    pub(crate) joint: Option<Model>,
    pub(crate) is_level: bool,
    /// The fit that is to be applied, whose series and treatment go before the guesses.
    pub(crate) saved: Option<Fit>,
    /// How many of the built-in rates a joint model takes.
    pub(crate) built_in: usize,
    pub(crate) regressors: Vec<String>,
    pub(crate) variance_regressors: Vec<String>,
    pub(crate) realised: Option<String>,
    pub(crate) slow: Option<String>,
}
