//! Numbers that spread starting points over the plausible range. They are the same in every fit.

use estimation::monte_carlo::{Stream, stream};
use rand::RngExt;

pub struct RandomStart(Stream);

impl RandomStart {
    pub fn new(index: u64) -> Self {
        Self(stream(0, index))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    /// Evenly in the logarithm.
    pub fn in_ratio(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// An ARCH coefficient and a persistence that includes it, from a memory of two periods to one of 500.
    pub fn weights(&mut self) -> (f64, f64) {
        let fading = self.in_ratio(0.002, 0.9);
        let arch = fading.sqrt() * self.in_ratio(0.04, 0.6);
        (arch.min(0.95 * (1.0 - fading)), 1.0 - fading)
    }
}
