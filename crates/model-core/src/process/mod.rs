//! A model at known parameters, and the one loop that steps it.

pub mod copula;
pub mod interface;
pub mod regimes;
pub mod residual_pool;
pub mod stability;
pub mod stepper;

pub use interface::{Columns, ForecastMoments, Mixture, Prediction, Process, first_state};
pub use residual_pool::ResidualPool;
pub use stability::check_stability;
pub use stability::{Path, Watch, is_not_invertible, lyapunov_exponent};
pub use stepper::{Stepper, log_likelihood, run, run_from};
