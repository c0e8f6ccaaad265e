//! Random draws from a univariate distribution.

use rand::Rng;

use crate::definition::Probability;
use crate::distribution::Distribution;
use crate::families::dispatch;

/// Draws from a [`Distribution`], as a [`rand::distr::Distribution`].
///
/// ```
/// use dists::Distribution;
/// use dists::rand::{RngExt, SeedableRng};
/// let distribution = Distribution::skew_t(6.0, 0.8)?;
/// let mut stream = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// let below = (0..10_000).filter(|_| stream.sample(distribution.sampler()) < 0.0).count();
/// assert!((below as f64 / 1e4 - distribution.cdf(0.0)).abs() < 0.02);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Sampler {
    distribution: Distribution,
}

impl Distribution {
    /// A sampler. An unchecked distribution with shapes out of range draws NaN.
    pub fn sampler(&self) -> Sampler {
        Sampler { distribution: *self }
    }
}

impl rand_distr::Distribution<f64> for Sampler {
    fn sample<G: Rng + ?Sized>(&self, rng: &mut G) -> f64 {
        dispatch!(&self.distribution.member, inner => inner.sample(rng))
    }
}
