//! Correlations between margins that each have a univariate model.

pub mod ccc;
pub mod cdcc;
pub mod dcc;
mod em;
pub mod rsdc;
pub mod vcc;
