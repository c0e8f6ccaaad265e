//! The SU distribution of Johnson (1949), with mean 0 and variance 1.
//!
//! ```text
//! z = (sinh((N + skew)/shape) − shift)/multiplier,   N standard normal
//! ```
//!
//! The shift and the multiplier are the mean and the standard deviation of the sinh.

use std::f64::consts::TAU;

use autodiff::Real;
use rand::Rng;

use super::normal::Normal;
use crate::definition::{Density, Probability, Scaling, Shape};
use crate::quadrature;
use crate::residual::Residual;

/// x = multiplier × z + shift is sinh((N + skew)/shape), for a standard normal N.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JohnsonSu<R> {
    skew: R,
    shape: R,
    multiplier: R,
    shift: R,
}

/// An innovation z, transformed towards the normal variable behind it.
struct Normalised<R> {
    x: R,
    /// √(1 + x²).
    root: R,
    /// N.
    normal: R,
}

impl<R: Real> JohnsonSu<R> {
    #[inline(always)]
    fn normalised(&self, z: R) -> Normalised<R> {
        let x = self.multiplier * z + self.shift;
        let root = (x.square() + 1.0).sqrt();
        // The inverse sinh is odd. Taken on the positive side, it loses no digits.
        let sign = (x.negative() * 2.0).complement();
        Normalised { x, root, normal: self.shape * sign * (sign * x + root).ln() - self.skew }
    }

    /// −(ln f)′(z).
    #[inline(always)]
    fn slope(&self, z: R) -> R {
        let Normalised { x, root, normal } = self.normalised(z);
        self.multiplier * (x / root + self.shape * normal) / root
    }
}

impl<R: Real> Density<R> for JohnsonSu<R> {
    const NAMES: &'static [&'static str] = &["skew", "shape"];
    const IS_SYMMETRIC: bool = false;

    fn shapes(_: Scaling) -> Vec<Shape> {
        let skew = Shape {
            is_valid: |skew| skew.abs() <= 20.0,
            validity: "between -20 and 20",
            bounds: (-10.0, 10.0),
            like_t: |_| 0.0,
            is_tail: false,
            is_reciprocal: false,
        };
        let shape = Shape {
            is_valid: |shape| (0.2..=1e3).contains(&shape),
            validity: "between 0.2 and 1,000",
            bounds: (0.4, 50.0),
            like_t: |degrees| (0.5 * degrees).sqrt().min(50.0),
            is_tail: true,
            is_reciprocal: true,
        };
        vec![skew, shape]
    }

    fn new(_: Scaling, [skew, shape]: [R; 2]) -> Self {
        let w = shape.square().recip().exp();
        let tilt = (skew / shape).exp();
        let cosh_twice = (tilt.square() + tilt.square().recip()) * 0.5;
        let multiplier = ((w - 1.0) * (w * cosh_twice + 1.0) * 0.5).sqrt();
        Self { skew, shape, multiplier, shift: w.sqrt() * (tilt - tilt.recip()) * 0.5 }
    }

    #[inline(always)]
    fn log_density(&self, residual: Residual<R>) -> R {
        let Normalised { root, normal, .. } = self.normalised(residual.z());
        let constant = (self.multiplier * self.shape).ln() - 0.5 * TAU.ln();
        constant - root.ln() - (normal.square() + residual.scale.ln_squared()) * 0.5
    }

    #[inline(always)]
    fn score_plus_one(&self, residual: Residual<R>) -> R {
        residual.z() * self.slope(residual.z())
    }

    #[inline(always)]
    fn location_score(&self, residual: Residual<R>) -> R {
        residual.scale.value() * self.slope(residual.z())
    }

    /// The density bends most where x is zero.
    fn nodes(&self) -> Vec<(R, R)> {
        let bend = -self.shift / self.multiplier;
        quadrature::nodes(Some(bend), quadrature::STEP, quadrature::POWER_TAILS)
    }
}

fn standard() -> Normal<f64> {
    Density::new(Scaling::UnitVariance, [0.0; 2])
}

impl JohnsonSu<f64> {
    /// The z that corresponds to a value of the normal variable N.
    fn at_normal(&self, normal: f64) -> f64 {
        (((normal + self.skew) / self.shape).sinh() - self.shift) / self.multiplier
    }
}

impl Probability for JohnsonSu<f64> {
    fn cdf(&self, z: f64) -> f64 {
        standard().cdf(self.normalised(z).normal)
    }

    fn quantile(&self, p: f64) -> f64 {
        self.at_normal(standard().quantile(p))
    }

    /// From E exp(aN) I(N ≤ n) = exp(a²/2) Φ(n − a).
    fn partial_mean(&self, z: f64) -> f64 {
        let normal = self.normalised(z).normal;
        let part = |a: f64| (a * self.skew + 0.5 * a * a).exp() * standard().cdf(normal - a);
        let of_x = 0.5 * (part(self.shape.recip()) - part(-self.shape.recip()));
        (of_x - self.shift * standard().cdf(normal)) / self.multiplier
    }

    fn mirrored(&self, [skew, shape]: [f64; 2]) -> [f64; 2] {
        [-skew, shape]
    }

    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64 {
        self.at_normal(standard().sample(random))
    }
}
