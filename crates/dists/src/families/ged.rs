//! The generalised error distribution: Nelson (1991).

use std::f64::consts::LN_2;

use autodiff::Real;
use rand::{Rng, RngExt};
use rand_distr::Gamma;
use statrs::function::gamma::checked_gamma_ur;

use crate::definition::{Density, Probability, Scaling, Shape};
use crate::{Residual, quadrature, tail};

/// The density of x = stretch × z is proportional to exp(−|x|^ν).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ged<R> {
    nu: R,
    stretch: R,
    /// ln f(0).
    peak: R,
}

impl<R: Real> Ged<R> {
    pub(super) fn stretched(nu: R, stretch_squared: R, peak: R) -> Self {
        Self { nu, stretch: stretch_squared.sqrt(), peak }
    }

    /// |x|^ν.
    #[inline(always)]
    fn kernel(&self, residual: Residual<R>) -> R {
        let ln_z = residual.error.ln_abs() - residual.scale.ln_squared() * 0.5;
        ((ln_z + self.stretch.ln()) * self.nu).exp()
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
            // At ½ the information about the location becomes infinite.
            bounds: (0.55, 50.0),
            like_t: |degrees| 2.0 - 4.0 / degrees,
            is_tail: true,
            is_reciprocal: false,
        }]
    }

    fn new(_: Scaling, [nu, _]: [R; 2]) -> Self {
        let stretch_squared = ((nu.recip() * 3.0).ln_gamma() - nu.recip().ln_gamma()).exp();
        let peak = stretch_squared.ln() * 0.5 - (nu.recip() + 1.0).ln_gamma() - LN_2;
        Self::stretched(nu, stretch_squared, peak)
    }

    #[inline(always)]
    fn log_density(&self, residual: Residual<R>) -> R {
        self.peak - (self.kernel(residual) + residual.scale.ln_squared() * 0.5)
    }

    #[inline(always)]
    fn score_plus_one(&self, residual: Residual<R>) -> R {
        self.nu * self.kernel(residual)
    }

    #[inline(always)]
    fn location_score(&self, residual: Residual<R>) -> R {
        self.score_plus_one(residual) * residual.scale.squared() * residual.error.recip_or_zero()
    }

    /// A large ν makes the density fall steeply, which needs close nodes.
    fn nodes(&self) -> Vec<(R, R)> {
        quadrature::nodes(None, quadrature::STEP / 3.0, quadrature::THIN_TAILS)
    }

    fn exponent(&self) -> Option<R> {
        Some(self.nu)
    }

    fn power_moments(&self, power: R) -> [R; 2] {
        let of_x = ((power + 1.0) / self.nu).ln_gamma() - self.nu.recip().ln_gamma();
        [(of_x - power * self.stretch.ln()).exp() * 0.5; 2]
    }

    fn location_gain(&self) -> R {
        let inverse = self.nu.recip();
        (inverse.ln_gamma() - (-inverse + 2.0).ln_gamma()).exp() * (inverse / self.stretch).square()
    }
}

/// The regularised upper incomplete gamma function, with its limits.
fn upper_gamma(shape: f64, x: f64) -> f64 {
    if x == f64::INFINITY {
        0.0
    } else if x < 1e-14 {
        // The leading term of the series is exact to rounding here.
        1.0 - (shape * x.ln() - Real::ln_gamma(shape + 1.0)).exp()
    } else {
        checked_gamma_ur(shape, x).unwrap_or(f64::NAN)
    }
}

impl Ged<f64> {
    /// P(|Z| > a).
    fn beyond(&self, a: f64) -> f64 {
        upper_gamma(self.nu.recip(), (self.stretch * a).powf(self.nu))
    }
}

impl Probability for Ged<f64> {
    fn cdf(&self, z: f64) -> f64 {
        let tail = 0.5 * self.beyond(z.abs());
        if z < 0.0 { tail } else { 1.0 - tail }
    }

    fn quantile(&self, p: f64) -> f64 {
        let density = |a| 2.0 * self.log_density(Residual::standard(a)).exp();
        tail::invert(2.0 * p.min(1.0 - p), |a| self.beyond(a), density).copysign(p - 0.5)
    }

    fn partial_mean(&self, z: f64) -> f64 {
        -0.5 * self.mean_abs() * upper_gamma(2.0 / self.nu, (self.stretch * z.abs()).powf(self.nu))
    }

    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64 {
        let kernel = Gamma::new(self.nu.recip(), 1.0)
            .map_or(f64::NAN, |distribution| random.sample(distribution));
        let size = kernel.powf(self.nu.recip()) / self.stretch;
        if random.random::<f64>() < 0.5 { -size } else { size }
    }
}
