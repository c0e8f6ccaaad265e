//! Random draws.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Gamma, StandardNormal, StudentT};

use crate::{Family, Law};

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
pub struct Sampler {
    law: Law,
    source: Source,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Normal,
    Student(StudentT<f64>),
    Gamma(Gamma<f64>),
    Invalid,
}

impl Law {
    /// A sampler. An unchecked law with shapes out of range draws NaN.
    pub fn sampler(&self) -> Sampler {
        let source = match self.family {
            Family::Normal => Source::Normal,
            Family::T | Family::SkewT => {
                StudentT::new(self.nu).map_or(Source::Invalid, Source::Student)
            }
            Family::Ged => Gamma::new(self.nu.recip(), 1.0).map_or(Source::Invalid, Source::Gamma),
        };
        Sampler { law: *self, source }
    }
}

impl Distribution<f64> for Sampler {
    fn sample<G: Rng + ?Sized>(&self, rng: &mut G) -> f64 {
        let Law { family, nu, xi, stretch, shift, .. } = self.law;
        let size = match self.source {
            Source::Normal => return StandardNormal.sample(rng),
            Source::Student(t) if family == Family::T => return t.sample(rng) / stretch,
            Source::Student(t) => t.sample(rng).abs(),
            Source::Gamma(gamma) => gamma.sample(rng).powf(nu.recip()),
            Source::Invalid => f64::NAN,
        };
        let is_left = rng.random::<f64>() * (1.0 + xi * xi) < 1.0;
        (if is_left { -size / xi } else { size * xi } - shift) / stretch
    }
}
