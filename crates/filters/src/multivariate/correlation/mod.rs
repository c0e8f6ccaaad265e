//! Models of the correlation of standardised residuals z.

pub(super) mod dcc;
pub(super) mod regimes;
pub(super) mod vcc;
