//! Ways to compute a likelihood and its derivatives.

pub mod composite;
pub mod copula;
pub mod dense;
