//! The multivariate normal and t distributions.
//!
//! For N errors ε with covariance H, and q = ε′H⁻¹ε, the log densities are
//!
//! ```text
//! normal:  −(N ln 2π + ln det H + q)/2
//! t:       ln Γ((ν + N)/2) − ln Γ(ν/2) − (N ln((ν − 2)π) + ln det H + (ν + N) ln(1 + q/(ν − 2)))/2
//! ```
//!
//! If H is the scale matrix of the t, ν takes the place of ν − 2.

use std::f64::consts::{PI, TAU};

use autodiff::{Information, Real, dot};
use linalg_kit::{lower_triangle, vech_index};
use rand::{Rng, RngExt};
use rand_distr::{ChiSquared, StandardNormal};

use crate::symmetric::{Ldl, congruence};

/// A distribution whose density depends on the errors ε only through q = ε′H⁻¹ε.
#[derive(Clone, Copy, Debug)]
pub struct Elliptical<R = f64> {
    /// The number of series N.
    series: usize,
    /// How many of the series are observed.
    observed: R,
    nu: Option<R>,
    /// The divisor of q in the t's density: ν − 2 if H is the covariance, and ν if H is the scale
    /// matrix.
    divisor: R,
    /// The log density at ε = 0 and H = I.
    ln_peak: R,
}

impl Elliptical {
    /// Draws uncorrelated errors of unit variance, or of unit scale if ν ≤ 2. A square root of H
    /// turns them into errors with that covariance.
    pub fn sample_uncorrelated<G: Rng + ?Sized>(&self, random: &mut G) -> Vec<f64> {
        let mut size = 1.0;
        if let Some(nu) = self.nu {
            let divisor = if nu > 2.0 { nu - 2.0 } else { nu };
            size = ChiSquared::new(nu)
                .map_or(f64::NAN, |distribution| divisor / random.sample(distribution))
                .sqrt();
        }
        (0..self.series).map(|_| size * random.sample::<f64, _>(StandardNormal)).collect()
    }
}

impl<R: Real> Elliptical<R> {
    /// The normal distribution, or with `nu` the t, for which H is the covariance.
    pub fn new(series: usize, nu: Option<R>) -> Self {
        Self::with_divisor(series, nu, nu.map_or(R::one(), |nu| nu - 2.0))
    }

    /// The normal distribution, or with `nu` the t, for which H is the scale matrix.
    #[doc(hidden)]
    pub fn unit_scale(series: usize, nu: Option<R>) -> Self {
        Self::with_divisor(series, nu, nu.unwrap_or(R::one()))
    }

    fn with_divisor(series: usize, nu: Option<R>, divisor: R) -> Self {
        let observed = R::from(series as f64);
        Self { series, observed, nu, divisor, ln_peak: R::zero() }.among(observed)
    }

    /// The marginal distribution of this many of the series.
    #[doc(hidden)]
    pub fn among(&self, observed: R) -> Self {
        let half = observed * 0.5;
        let of_t = |nu: R| {
            (nu * 0.5 + half).ln_gamma() - (nu * 0.5).ln_gamma() - (self.divisor * PI).ln() * half
        };
        Self { observed, ln_peak: self.nu.map_or(-half * TAU.ln(), of_t), ..*self }
    }

    /// The conditional covariance of the missing series given the observed ones, as a multiple of
    /// its value under normality. `quadratic` is the q of the observed series.
    #[doc(hidden)]
    pub fn inflation(&self, quadratic: R) -> R {
        self.nu.map_or(R::one(), |nu| (self.divisor + quadratic) / (nu + self.observed - 2.0))
    }

    /// The diagonal entry of H for a series whose scale is 1.
    #[doc(hidden)]
    pub fn unit(&self) -> R {
        self.nu.map_or(R::one(), |nu| nu / self.divisor)
    }

    /// The number of series.
    pub fn series(&self) -> usize {
        self.series
    }

    /// The degrees of freedom, if it is a t.
    pub fn nu(&self) -> Option<R> {
        self.nu
    }

    /// The log density, from ln det H and q.
    #[inline(always)]
    pub fn log_density(&self, ln_determinant: R, quadratic: R) -> R {
        let kernel = self.nu.map_or(quadratic, |nu| {
            (quadratic * self.divisor.recip() + 1.0).ln() * (nu + self.observed)
        });
        self.ln_peak - (ln_determinant + kernel) * 0.5
    }

    /// The log density of the errors, where `matrix` is vech H.
    #[doc(hidden)]
    pub fn log_density_of(&self, errors: &[R], matrix: &[R]) -> R {
        let ldl = Ldl::new(matrix, self.series);
        self.log_density(ldl.ln_determinant(), ldl.quadratic(errors))
    }

    /// −2 ∂ℓ/∂q: the weight that scores give to an observation.
    #[inline(always)]
    #[doc(hidden)]
    pub fn weight(&self, quadratic: R) -> R {
        self.nu.map_or(R::one(), |nu| (nu + self.observed) / (self.divisor + quadratic))
    }

    /// The Fisher information about the location, relative to that of a normal distribution with
    /// the same scale matrix: (ν + N)/(ν + N + 2) for the t.
    #[doc(hidden)]
    pub fn efficiency(&self) -> R {
        self.nu.map_or(R::one(), |nu| (nu + self.observed) / (nu + (self.observed + 2.0)))
    }

    /// The Fisher information of one observation, from Lange, Little and Taylor (1989). It is
    /// written in the coordinates that make the scale matrix the identity. `matrix` is vech H.
    #[doc(hidden)]
    pub fn information(&self, errors: &[R], matrix: &[R]) -> Information<R> {
        let size = self.series;
        let share = self.efficiency();
        let scale: Vec<R> =
            matrix.iter().map(|&x| self.nu.map_or(x, |nu| x * (self.divisor / nu))).collect();
        let frozen = |row: Vec<R>| row.into_iter().map(R::frozen).collect::<Vec<R>>();
        let whitener: Vec<_> = Ldl::new(&scale, size).whitener().into_iter().map(frozen).collect();
        let mut quantities = congruence(&scale, size, |i| &whitener[i]);
        let mut weights: Vec<_> = lower_triangle(size)
            .zip(0..)
            .map(|((i, j), k)| (k, k, share * if i == j { 0.5 } else { 1.0 }))
            .collect();
        for row in &whitener {
            weights.push((quantities.len(), quantities.len(), share));
            quantities.push(dot(row, errors));
        }
        if let Some(nu) = self.nu {
            let trace = quantities.len();
            let last = quantities.len() + 1;
            let total = nu + self.observed;
            quantities
                .extend([autodiff::sum((0..size).map(|i| quantities[vech_index(size, i, i)])), nu]);
            let cross = -(total * (total + 2.0)).recip();
            let trigamma = |x: R| (x * 0.5).trigamma() * 0.25;
            let of_nu =
                trigamma(nu) - trigamma(total) + cross * (total + 4.0) / nu * (self.observed * 0.5);
            weights.extend([
                (trace, trace, (share - 1.0) * 0.25),
                (trace, last, cross),
                (last, trace, cross),
                (last, last, of_nu),
            ]);
        }
        Information { quantities, weights }
    }
}
