//! Volatilities that follow the past errors.

pub mod aparch;
pub mod arch_equations;
pub mod constant;
pub mod egarch;
pub mod ewma;
pub mod fiaparch;
pub mod figarch;
pub mod gjr;
pub mod harch;
pub mod midas;
pub mod nagarch;
pub mod realised;
pub mod standard;
pub mod tarch;
