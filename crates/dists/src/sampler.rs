//! Random draws.

use rand::Rng;
use rand_distr::Distribution;

use crate::Law;
use crate::definition::Probability;
use crate::laws::dispatch;

/// Draws from a [`Law`], as a [`rand::distr::Distribution`].
///
/// ```
/// use dists::Law;
/// use dists::rand::{RngExt, SeedableRng};
/// let (law, mut stream) = (Law::skew_t(6.0, 0.8)?, rand_chacha::ChaCha8Rng::seed_from_u64(1));
/// let below = (0..10_000).filter(|_| stream.sample(law.sampler()) < 0.0).count();
/// assert!((below as f64 / 1e4 - law.cdf(0.0)).abs() < 0.02);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Sampler(Law);

impl Law {
    /// A sampler. An unchecked law with shapes out of range draws NaN.
    pub fn sampler(&self) -> Sampler {
        Sampler(*self)
    }
}

impl Distribution<f64> for Sampler {
    fn sample<G: Rng + ?Sized>(&self, rng: &mut G) -> f64 {
        dispatch!(&self.0.member, law => law.sample(rng))
    }
}
