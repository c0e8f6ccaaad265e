//! Correlations between margins that each have a univariate model.

pub mod ccc;
pub mod cdcc;
pub mod dcc;
pub mod rsdc;
pub mod vcc;
