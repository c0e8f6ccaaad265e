//! What the estimation of every model shares. It knows no particular model.

pub mod declaration;
pub mod estimator;
pub mod review;
pub mod screen;
pub mod spread;

pub use declaration::{Declaration, FREE, ModelParameter, NON_NEGATIVE, Reader, Role, weighted};
pub use estimator::{
    Derivatives, Estimated, Estimator, check_counts, check_start, watch_for_cancel,
};
pub use review::{Transferred, review_estimates, review_rivals};
pub use screen::climb_other_hills;
pub use spread::Spread;
