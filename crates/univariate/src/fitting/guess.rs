//! Starting points, in terms that every volatility equation can translate.

use super::sample::Sample;

#[derive(Clone, Copy, Debug)]
pub struct Guess {
    /// GARCH's α.
    pub reaction: f64,
    /// GARCH's α + β.
    pub persistence: f64,
    /// The level that the variance reverts to.
    pub variance: f64,
    /// The degrees of freedom of a t.
    pub nu: f64,
    /// The extra reaction to falls, as a share of the reaction.
    pub asymmetry: f64,
    /// The size of extensions, such as a second component. At zero they vanish.
    pub extension: f64,
}

impl Guess {
    /// What is usual for daily returns.
    pub fn usual(sample: &Sample) -> Self {
        Self {
            reaction: 0.05,
            persistence: 0.98,
            variance: sample.trimmed_variance,
            nu: 7.0,
            asymmetry: 0.5,
            extension: 1.0,
        }
    }
}
