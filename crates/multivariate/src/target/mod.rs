//! Targets: sample moments that take the place of parameters, and their effect on the standard errors.

pub(crate) mod aielli;
pub(crate) mod influence;
pub(crate) mod residual;
mod value;

pub use value::Target;
pub(crate) use value::{MarginMoments, Source};
