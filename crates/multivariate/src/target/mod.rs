//! Sample moments that stand in for parameters, and their effect on the standard errors.

pub mod aielli;
pub mod influence;
pub mod residual;
