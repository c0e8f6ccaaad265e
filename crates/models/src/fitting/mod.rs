//! Searches for the maximum, and estimation in two steps. It knows no particular model.

mod declaration;
mod entry;
mod estimator;
pub(crate) mod one;
mod review;
mod screen;
pub(crate) mod several;

pub(crate) use declaration::{Declaration, FREE, NON_NEGATIVE, Reader, weighted};
pub use declaration::{ModelParameter, Role};
pub(crate) use entry::{Entry, Method};
pub(crate) use estimator::{
    Derivatives, Estimated, Estimator, check_counts, check_start, watch_for_cancel,
};
pub(crate) use review::{Transferred, review_estimates, review_rivals};
pub(crate) use screen::climb_other_hills;
