#![doc = include_str!("../README.md")]

mod expectation;
mod law;
mod mgf;
mod probability;
mod residual;
mod sampler;

pub use autodiff::Real;
pub use law::{Family, Law, Scaling};
pub use mgf::{beta_mgf, ln_beta_mgf};
/// The version of `rand` that [`Sampler`] works with.
pub use rand;
pub use residual::{Residual, Scale};
pub use sampler::Sampler;

/// An argument outside its range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value}, but must be {range}")]
pub struct Error {
    name: &'static str,
    value: f64,
    range: &'static str,
}

impl Error {
    fn unless(
        holds: bool,
        name: &'static str,
        value: f64,
        range: &'static str,
    ) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self { name, value, range }) }
    }
}
