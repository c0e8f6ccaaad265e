#![doc = include_str!("../README.md")]

mod accuracy;
mod confidence;
mod coverage;
mod finding;
mod hits;
mod loss;
mod pareto;
mod sample;
mod shortfall;
mod transforms;
mod zone;

pub use accuracy::diebold_mariano;
pub use confidence::confidence_set;
pub use coverage::{
    SimulatedPValues, christoffersen, dynamic_quantile, independence, kupiec, simulated_p_values,
};
pub use finding::{Error, Finding};
pub use loss::{fz_loss, quantile_loss};
pub use pareto::ParetoTail;
pub use sample::LossSample;
pub use shortfall::{acerbi_szekely, expected_shortfall};
pub use transforms::berkowitz;
pub use zone::{Zone, traffic_light, worst_stretch};
