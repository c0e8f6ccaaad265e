#![doc = include_str!("../README.md")]

mod definition;
mod distribution;
mod elliptical;
mod error;
mod families;
mod mgf;
mod quadrature;
mod residual;
mod sampler;
mod symmetric;
mod tail;

pub use autodiff::Real;
pub use definition::Scaling;
pub use distribution::Distribution;
/// Another name for [`Distribution`].
pub use distribution::Distribution as Law;
pub use elliptical::Elliptical;
pub use error::Error;
pub use families::Family;
pub use mgf::{beta_mgf, ln_beta_mgf};
/// The version of `rand` that [`Sampler`] works with.
pub use rand;
pub use residual::{Residual, Scale};
pub use sampler::Sampler;

/// What the other scorevol crates need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::definition::Shape;

    /// Small symmetric matrices in any number type.
    pub mod symmetric {
        pub use crate::symmetric::*;
    }
}
