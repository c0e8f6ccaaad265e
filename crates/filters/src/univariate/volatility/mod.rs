//! The volatility equations. Each slice of coefficients has one entry for each lag.

mod beta_t;
mod components;
mod distributed;
mod long_memory;
mod squares;

pub use beta_t::{Leverage, beta_t_egarch, beta_t_garch};
pub use distributed::{figarch_weights, harch_weights, hyperbolic_weights, moving_averages};
pub use squares::{
    aparch, egarch, engle_lee, ewma, garch, gjr, nagarch, normal_egarch, power_ewma, tarch,
};
