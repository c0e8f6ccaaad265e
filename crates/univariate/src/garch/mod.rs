//! Volatility equations that follow the past errors.
//!
//! In each file, ε = σz is the error, z is the innovation, and I(·) is an indicator. Sums run over the ARCH, asymmetric
//! and GARCH orders.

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
