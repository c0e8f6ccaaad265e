//! A model at known parameters, and the one loop that steps it.

pub mod copula;
pub mod interface;
pub mod regimes;
pub mod residual_pool;
pub mod stepper;
pub mod survey;

pub use interface::{Columns, Mixture, Outlook, Prediction, Process, first_state};
pub use residual_pool::ResidualPool;
pub use stepper::{Stepper, log_likelihood, run, run_from};
pub use survey::survey;
pub use survey::{Path, Watch, is_not_invertible, lyapunov_exponent};
