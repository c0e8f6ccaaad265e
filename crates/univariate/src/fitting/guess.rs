//! Starting points in GARCH's terms, which each volatility equation translates into its own parameters.

use super::sample::Sample;

#[derive(Clone, Copy, Debug)]
pub struct Guess {
    /// GARCH's α.
    pub(crate) arch_coefficient: f64,
    /// GARCH's α + β.
    pub(crate) persistence: f64,
    /// The level that the variance reverts to.
    pub(crate) variance: f64,
    /// The degrees of freedom of a t.
    pub(crate) nu: f64,
    /// The extra ARCH coefficient of negative returns, as a share of the ARCH coefficient.
    pub(crate) asymmetry: f64,
    /// The size of extensions of GARCH, such as a second component or long memory. At zero they vanish.
    pub(crate) extension: f64,
}

impl Guess {
    /// What is usual for daily returns.
    pub(crate) fn usual(sample: &Sample) -> Self {
        Self {
            arch_coefficient: 0.05,
            persistence: 0.98,
            variance: sample.trimmed_variance,
            nu: 7.0,
            asymmetry: 0.5,
            extension: 1.0,
        }
    }
}
