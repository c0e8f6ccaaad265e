//! Student's t with ν degrees of freedom.
//!
//! ```text
//! f(z) = c Γ((ν + 1)/2) / (Γ(ν/2) √(νπ)) × (1 + (cz)²/ν)^(−(ν + 1)/2)
//! ```
//!
//! The multiplier c is √(ν/(ν − 2)) for unit variance, and 1 for unit scale, which is the textbook
//! t.

use std::f64::consts::PI;

use autodiff::Real;
use rand::{Rng, RngExt};
use statrs::function::beta::checked_beta_reg;

use crate::definition::{Density, Probability, Scaling, Shape};
use crate::mgf::ln_beta_mgf;
use crate::residual::Residual;
use crate::{quadrature, tail};

/// x = multiplier × z has the textbook density.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StudentT<R> {
    nu: R,
    multiplier: R,
    /// multiplier²/ν.
    spread: R,
    variance: R,
    /// ln f(0).
    ln_peak: R,
}

/// E|x| for the textbook t.
pub(super) fn mean_abs<R: Real>(nu: R) -> R {
    (nu / PI).sqrt() * (nu * 0.5).ln_gamma_half_ratio().exp() * 2.0 / (nu - 1.0)
}

/// ln f(0) for the textbook t.
pub(super) fn ln_peak<R: Real>(nu: R) -> R {
    (nu * 0.5).ln_gamma_half_ratio() - (nu * PI).ln() * 0.5
}

/// The range of the degrees of freedom ν, when the variance must exist.
pub(super) const DEGREES: Shape = Shape {
    is_valid: |nu| nu > 2.0 && nu <= 1e4,
    validity: "above 2, for the variance to exist, and at most 10000",
    bounds: (2.01, 500.0),
    like_t: |degrees| degrees,
    is_tail: true,
    is_reciprocal: true,
};

impl<R: Real> StudentT<R> {
    /// σ²(1 + x²/ν).
    #[inline(always)]
    fn denominator(&self, residual: Residual<R>) -> R {
        residual.scale.squared() + self.spread * residual.error.square()
    }
}

impl<R: Real> Density<R> for StudentT<R> {
    const NAMES: &'static [&'static str] = &["nu"];
    const IS_SYMMETRIC: bool = true;

    fn shapes(scaling: Scaling) -> Vec<Shape> {
        vec![match scaling {
            Scaling::UnitVariance => DEGREES,
            Scaling::UnitScale => Shape {
                is_valid: |nu| nu > 0.0 && nu <= 1e4,
                validity: "above 0 and at most 10000",
                bounds: (0.5, DEGREES.bounds.1),
                ..DEGREES
            },
        }]
    }

    fn new(scaling: Scaling, [nu, _]: [R; 2]) -> Self {
        let textbook_variance = nu / (nu - 2.0);
        let (multiplier_squared, spread, variance) = match scaling {
            Scaling::UnitVariance => (textbook_variance, (nu - 2.0).recip(), R::one()),
            Scaling::UnitScale => (R::one(), nu.recip(), textbook_variance),
        };
        let ln_peak = ln_peak(nu) + multiplier_squared.ln() * 0.5;
        Self { nu, multiplier: multiplier_squared.sqrt(), spread, variance, ln_peak }
    }

    #[inline(always)]
    fn log_density(&self, residual: Residual<R>) -> R {
        let kernel = (self.nu + 1.0) * 0.5 * self.denominator(residual).ln();
        self.ln_peak - (kernel - self.nu * 0.5 * residual.scale.ln_squared())
    }

    #[inline(always)]
    fn score_plus_one(&self, residual: Residual<R>) -> R {
        (self.nu + 1.0) * self.spread * residual.error.square() / self.denominator(residual)
    }

    #[inline(always)]
    fn location_score(&self, residual: Residual<R>) -> R {
        residual.error * residual.scale.squared() / self.denominator(residual)
    }

    fn nodes(&self) -> Vec<(R, R)> {
        quadrature::nodes(None, quadrature::STEP, quadrature::POWER_TAILS)
    }

    fn tail_index(&self) -> Option<R> {
        Some(self.nu)
    }

    fn variance(&self) -> R {
        self.variance
    }

    fn power_moments(&self, power: R) -> [R; 2] {
        let gammas = ((power + 1.0) * 0.5).ln_gamma() + ((self.nu - power) * 0.5).ln_gamma();
        let of_x = gammas - (self.nu * 0.5).ln_gamma() + (power * self.nu.ln() - PI.ln()) * 0.5;
        [(of_x - power * self.multiplier.ln()).exp() * 0.5; 2]
    }

    fn location_gain(&self) -> R {
        self.nu.recip() * 3.0 + 1.0
    }
}

impl StudentT<f64> {
    /// P(|Z| > a).
    fn two_sided_tail(&self, a: f64) -> f64 {
        let nu = self.nu;
        let square = (self.multiplier * a).powi(2);
        if square < 1.0 {
            1.0 - checked_beta_reg(0.5, 0.5 * nu, square / (nu + square)).unwrap_or(f64::NAN)
        } else {
            checked_beta_reg(0.5 * nu, 0.5, nu / (nu + square)).unwrap_or(f64::NAN)
        }
    }
}

impl Probability for StudentT<f64> {
    fn cdf(&self, z: f64) -> f64 {
        let tail = 0.5 * self.two_sided_tail(z.abs());
        if z < 0.0 { tail } else { 1.0 - tail }
    }

    fn quantile(&self, p: f64) -> f64 {
        let density = |a| 2.0 * self.log_density(Residual::standard(a)).exp();
        tail::invert(2.0 * p.min(1.0 - p), |a| self.two_sided_tail(a), density).copysign(p - 0.5)
    }

    fn partial_mean(&self, z: f64) -> f64 {
        let share = ((self.spread * z * z).ln_1p() * 0.5 * (1.0 - self.nu)).exp();
        -0.5 * mean_abs(self.nu) / self.multiplier * share
    }

    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64 {
        rand_distr::StudentT::new(self.nu)
            .map_or(f64::NAN, |distribution| random.sample(distribution) / self.multiplier)
    }

    /// u + 1 is ν + 1 times a beta variable, and the power of |z| only shifts its shapes.
    fn ln_score_mgf(&self, a: f64, power: f64) -> Option<f64> {
        let ln = ln_beta_mgf((power + 1.0) / 2.0, (self.nu - power) / 2.0, a * (self.nu + 1.0));
        Some(ln.map_or(f64::INFINITY, |ln| ln - a))
    }
}
