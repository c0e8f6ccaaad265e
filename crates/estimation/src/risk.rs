//! The tests of the `scorevol-risk` crate, with this crate's [`Test`] and [`Error`]. A *hit* is a loss
//! beyond the value at risk.
//!
//! ```
//! use estimation::risk::{Zone, kupiec, traffic_light};
//! let hits: Vec<bool> = (0..250).map(|day| day % 25 == 0).collect();
//! assert!(kupiec(&hits, 0.01)?.p_value() < 0.01);
//! assert_eq!(traffic_light(&hits, 0.01)?, Zone::Red);
//! # Ok::<(), estimation::Error>(())
//! ```

pub use ::risk::Zone;

use crate::Error;
use crate::hypothesis::Test;

impl From<::risk::Error> for Error {
    fn from(error: ::risk::Error) -> Self {
        Self::Test(error.to_string())
    }
}

/// See [`::risk::kupiec`].
pub fn kupiec(hits: &[bool], level: f64) -> Result<Test, Error> {
    Ok(::risk::kupiec(hits, level)?.into())
}

/// See [`::risk::independence`].
pub fn independence(hits: &[bool]) -> Result<Test, Error> {
    Ok(::risk::independence(hits)?.into())
}

/// See [`::risk::christoffersen`].
pub fn christoffersen(hits: &[bool], level: f64) -> Result<Test, Error> {
    Ok(::risk::christoffersen(hits, level)?.into())
}

/// See [`::risk::dynamic_quantile`].
pub fn dynamic_quantile(hits: &[bool], value_at_risk: &[f64], level: f64) -> Result<Test, Error> {
    Ok(::risk::dynamic_quantile(hits, value_at_risk, level)?.into())
}

/// [`::risk::expected_shortfall`], with the seed 1.
pub fn expected_shortfall(excess_losses: &[f64]) -> Result<Test, Error> {
    Ok(::risk::expected_shortfall(excess_losses, 1)?.into())
}

/// See [`::risk::diebold_mariano`].
pub fn diebold_mariano(losses: &[f64], others: &[f64]) -> Result<Test, Error> {
    if losses.len() != others.len() {
        return Err(Error::Length { expected: losses.len(), found: others.len() });
    }
    Ok(::risk::diebold_mariano(losses, others)?.into())
}

/// See [`::risk::traffic_light`].
pub fn traffic_light(hits: &[bool], level: f64) -> Result<Zone, Error> {
    Ok(::risk::traffic_light(hits, level)?)
}
