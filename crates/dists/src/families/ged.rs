//! The generalised error distribution (GED) of Nelson (1991), with unit variance.
//!
//! ```text
//! f(z) = c exp(−|cz|^ν) / (2Γ(1 + 1/ν)),   c² = Γ(3/ν)/Γ(1/ν)
//! ```

use std::f64::consts::LN_2;

use autodiff::Real;
use rand::{Rng, RngExt};
use rand_distr::Gamma;
use statrs::function::gamma::checked_gamma_ur;

use crate::definition::{Density, Probability, Scaling, Shape};
use crate::residual::Residual;
use crate::{quadrature, tail};

/// The density of x = multiplier × z is proportional to exp(−|x|^ν).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ged<R> {
    nu: R,
    multiplier: R,
    /// ln f(0).
    ln_peak: R,
}

impl<R: Real> Ged<R> {
    pub(super) fn from_parts(nu: R, multiplier_squared: R, ln_peak: R) -> Self {
        Self { nu, multiplier: multiplier_squared.sqrt(), ln_peak }
    }

    /// |x|^ν.
    #[inline(always)]
    fn kernel(&self, residual: Residual<R>) -> R {
        let ln_z = residual.error.ln_abs() - residual.scale.ln_squared() * 0.5;
        ((ln_z + self.multiplier.ln()) * self.nu).exp()
    }
}

impl<R: Real> Density<R> for Ged<R> {
    const NAMES: &'static [&'static str] = &["nu"];
    const IS_SYMMETRIC: bool = true;
    const IS_PEAKED: bool = true;

    fn shapes(_: Scaling) -> Vec<Shape> {
        vec![Shape {
            is_valid: |nu| nu > 0.05 && nu <= 100.0,
            validity: "above 0.05 and at most 100",
            // At ν = ½ the information about the location becomes infinite.
            bounds: (0.55, 50.0),
            like_t: |degrees| 2.0 - 4.0 / degrees,
            is_tail: true,
            is_reciprocal: false,
        }]
    }

    fn new(_: Scaling, [nu, _]: [R; 2]) -> Self {
        let multiplier_squared = ((nu.recip() * 3.0).ln_gamma() - nu.recip().ln_gamma()).exp();
        let ln_peak = multiplier_squared.ln() * 0.5 - (nu.recip() + 1.0).ln_gamma() - LN_2;
        Self::from_parts(nu, multiplier_squared, ln_peak)
    }

    #[inline(always)]
    fn log_density(&self, residual: Residual<R>) -> R {
        self.ln_peak - (self.kernel(residual) + residual.scale.ln_squared() * 0.5)
    }

    #[inline(always)]
    fn score_plus_one(&self, residual: Residual<R>) -> R {
        self.nu * self.kernel(residual)
    }

    #[inline(always)]
    fn location_score(&self, residual: Residual<R>) -> R {
        self.score_plus_one(residual) * residual.scale.squared() * residual.error.recip_or_zero()
    }

    /// A large ν makes the density drop steeply, which needs closely spaced nodes.
    fn nodes(&self) -> Vec<(R, R)> {
        quadrature::nodes(None, quadrature::STEP / 3.0, quadrature::THIN_TAILS)
    }

    fn exponent(&self) -> Option<R> {
        Some(self.nu)
    }

    fn power_moments(&self, power: R) -> [R; 2] {
        let of_x = ((power + 1.0) / self.nu).ln_gamma() - self.nu.recip().ln_gamma();
        [(of_x - power * self.multiplier.ln()).exp() * 0.5; 2]
    }

    fn location_gain(&self) -> R {
        let inverse = self.nu.recip();
        (inverse.ln_gamma() - (-inverse + 2.0).ln_gamma()).exp()
            * (inverse / self.multiplier).square()
    }
}

/// Below this, the first term of the incomplete gamma function's series is exact to rounding.
const TINY_ARGUMENT: f64 = 1e-14;

/// The regularised upper incomplete gamma function, with its limits.
fn upper_gamma(shape: f64, x: f64) -> f64 {
    if x == f64::INFINITY {
        0.0
    } else if x < TINY_ARGUMENT {
        1.0 - (shape * x.ln() - Real::ln_gamma(shape + 1.0)).exp()
    } else {
        checked_gamma_ur(shape, x).unwrap_or(f64::NAN)
    }
}

impl Ged<f64> {
    /// P(|Z| > a).
    fn two_sided_tail(&self, a: f64) -> f64 {
        upper_gamma(self.nu.recip(), (self.multiplier * a).powf(self.nu))
    }
}

impl Probability for Ged<f64> {
    fn cdf(&self, z: f64) -> f64 {
        let tail = 0.5 * self.two_sided_tail(z.abs());
        if z < 0.0 { tail } else { 1.0 - tail }
    }

    fn quantile(&self, p: f64) -> f64 {
        let density = |a| 2.0 * self.log_density(Residual::standard(a)).exp();
        tail::invert(2.0 * p.min(1.0 - p), |a| self.two_sided_tail(a), density).copysign(p - 0.5)
    }

    fn partial_mean(&self, z: f64) -> f64 {
        -0.5 * self.mean_abs()
            * upper_gamma(2.0 / self.nu, (self.multiplier * z.abs()).powf(self.nu))
    }

    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64 {
        let kernel = Gamma::new(self.nu.recip(), 1.0)
            .map_or(f64::NAN, |distribution| random.sample(distribution));
        let size = kernel.powf(self.nu.recip()) / self.multiplier;
        if random.random::<f64>() < 0.5 { -size } else { size }
    }
}
