//! What the estimation of every model shares. It knows no particular model.

pub mod declaration;
pub mod estimator;
pub mod multistart;
pub mod profile;
pub mod random_start;
pub mod review;

pub use declaration::{Declaration, FREE, ModelParameter, NON_NEGATIVE, Reader, Role, weighted};
pub use estimator::{
    Derivatives, Estimated, Estimator, check_counts, check_start, watch_for_cancel,
};
pub use profile::search_from_profile_peaks;
pub use random_start::RandomStart;
pub use review::{Transferred, review_estimates, review_rivals};
