#![doc = include_str!("../README.md")]

mod accuracy;
mod coverage;
mod finding;
mod hits;
mod shortfall;
mod zone;

pub use accuracy::diebold_mariano;
pub use coverage::{
    SimulatedPValues, christoffersen, dynamic_quantile, independence, kupiec, simulated_p_values,
};
pub use finding::{Error, Finding};
pub use shortfall::expected_shortfall;
pub use zone::{Zone, traffic_light};
