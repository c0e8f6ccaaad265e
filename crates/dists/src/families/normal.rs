//! The standard normal distribution, f(z) = exp(−z²/2)/√(2π). It is the GED at ν = 2, with simpler
//! formulas.

use std::f64::consts::TAU;
use std::marker::PhantomData;

use autodiff::Real;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::ged::Ged;
use crate::definition::{Density, Probability, Scaling, Shape};
use crate::quadrature;
use crate::residual::Residual;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Normal<R>(PhantomData<R>);

pub(super) const STANDARD: Normal<f64> = Normal(PhantomData);

fn as_ged<R: Real>() -> Ged<R> {
    Ged::from_parts(R::from(2.0), R::from(0.5), R::from(-0.5 * TAU.ln()))
}

impl<R: Real> Density<R> for Normal<R> {
    const NAMES: &'static [&'static str] = &[];
    const IS_SYMMETRIC: bool = true;

    fn shapes(_: Scaling) -> Vec<Shape> {
        Vec::new()
    }

    fn new(_: Scaling, _: [R; 2]) -> Self {
        Self(PhantomData)
    }

    #[inline(always)]
    fn log_density(&self, residual: Residual<R>) -> R {
        R::from(-0.5 * TAU.ln()) - (residual.scale.ln_squared() + residual.z_squared()) * 0.5
    }

    #[inline(always)]
    fn score_plus_one(&self, residual: Residual<R>) -> R {
        residual.z_squared()
    }

    #[inline(always)]
    fn location_score(&self, residual: Residual<R>) -> R {
        residual.error
    }

    fn nodes(&self) -> Vec<(R, R)> {
        quadrature::nodes(None, quadrature::STEP, quadrature::THIN_TAILS)
    }

    fn mean_abs(&self) -> R {
        R::from((4.0 / TAU).sqrt())
    }

    fn power_moments(&self, power: R) -> [R; 2] {
        as_ged().power_moments(power)
    }

    fn location_gain(&self) -> R {
        R::one()
    }

    fn information(&self) -> Option<Vec<(usize, usize, R)>> {
        Some(vec![(0, 0, R::one()), (1, 1, R::from(0.5))])
    }
}

impl Probability for Normal<f64> {
    fn cdf(&self, z: f64) -> f64 {
        as_ged().cdf(z)
    }

    fn quantile(&self, p: f64) -> f64 {
        as_ged().quantile(p)
    }

    fn partial_mean(&self, z: f64) -> f64 {
        -STANDARD.log_density(Residual::standard(z)).exp()
    }

    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64 {
        random.sample(StandardNormal)
    }

    /// u + 1 is a χ² variable.
    fn ln_score_mgf(&self, a: f64, power: f64) -> Option<f64> {
        Some(if a < 0.5 { -a - (power + 1.0) / 2.0 * (-2.0 * a).ln_1p() } else { f64::INFINITY })
    }
}
