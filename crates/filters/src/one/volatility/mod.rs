//! The volatility equations. Each slice of coefficients has one entry for each lag.

mod beta_t;
mod components;
mod long_memory;
mod squares;

pub use beta_t::{Leverage, beta_t_egarch, beta_t_garch};
pub use squares::{aparch, egarch, engle_lee, ewma, garch, gjr, nagarch, power_ewma};
