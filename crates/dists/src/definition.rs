//! The traits that each distribution's file implements, and the description of a shape parameter.

use autodiff::{Dual, Real, sum};
use rand::Rng;

use crate::residual::{Residual, Scale};

/// Which quantity equals 1 in the t and the skew-t. The other distributions always have unit
/// variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// The variance, which needs ν > 2.
    UnitVariance,
    /// The scale of the underlying t.
    UnitScale,
}

/// A shape parameter.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// Whether the distribution can be computed at a value.
    pub is_valid: fn(f64) -> bool,
    /// The valid range in words, for error messages.
    pub validity: &'static str,
    /// The lower and upper bounds of an estimate, which lie within the valid range.
    pub bounds: (f64, f64),
    /// A starting value: the one at which the distribution is closest to a t with the given degrees
    /// of freedom, which may be infinite.
    pub like_t: fn(f64) -> f64,
    /// Whether the parameter governs the thickness of the tails.
    pub is_tail: bool,
    /// Whether the log-likelihood is closer to a quadratic in the parameter's reciprocal than in
    /// the parameter.
    pub is_reciprocal: bool,
}

/// The formulas that a likelihood needs, in any number type. The error is ε = σz, where the
/// innovation z has mean zero and density f.
pub(crate) trait Density<R: Real>: Copy {
    /// The names of the shape parameters.
    const NAMES: &'static [&'static str];
    /// Whether the density is the same at z and at −z.
    const IS_SYMMETRIC: bool;
    /// Whether the density may have a kink or a cusp at its mode.
    const IS_PEAKED: bool = false;

    /// The range of each shape parameter, in the order of [`Self::NAMES`].
    fn shapes(scaling: Scaling) -> Vec<Shape>;

    /// The distribution at these shapes. Entries beyond its number of shapes are ignored.
    fn new(scaling: Scaling, shapes: [R; 2]) -> Self;

    /// The log density of the error, −ln σ included.
    fn log_density(&self, residual: Residual<R>) -> R;

    /// −z (ln f)′(z), which is the score of the scale plus 1.
    fn score_plus_one(&self, residual: Residual<R>) -> R;

    /// The score of the location, scaled to equal the error under the normal distribution.
    fn location_score(&self, residual: Residual<R>) -> R;

    /// The nodes and widths of a rule from [`crate::quadrature`] that suits the density.
    fn nodes(&self) -> Vec<(R, R)>;

    /// The p of a density that is proportional to exp(−|x|ᵖ), where p is a parameter.
    fn exponent(&self) -> Option<R> {
        None
    }

    /// The order from which moments are infinite, if there is one.
    fn tail_index(&self) -> Option<R> {
        None
    }

    /// E z².
    fn variance(&self) -> R {
        R::one()
    }

    /// Nodes z and probabilities p such that Σ p g(z) is E g(z).
    fn quadrature(&self) -> Vec<(R, R)> {
        let weigh = |(z, width): (R, R)| (z, width * self.log_density(Residual::standard(z)).exp());
        self.nodes().into_iter().map(weigh).collect()
    }

    /// E g(z).
    fn expect(&self, g: impl Fn(R) -> R) -> R {
        sum(self.quadrature().into_iter().map(|(z, probability)| probability * g(z)))
    }

    /// P(z < 0).
    fn probability_negative(&self) -> R {
        if Self::IS_SYMMETRIC { R::from(0.5) } else { self.expect(|z| z.negative()) }
    }

    /// E z² I(z < 0).
    fn lower_variance(&self) -> R {
        if Self::IS_SYMMETRIC {
            self.variance() * 0.5
        } else {
            self.expect(|z| z.negative() * z.square())
        }
    }

    /// E|z|.
    fn mean_abs(&self) -> R {
        sum(self.power_moments(R::one()))
    }

    /// E|z|ᵖ I(z < 0) and E|z|ᵖ I(z > 0).
    fn power_moments(&self, power: R) -> [R; 2] {
        // The square root is NaN where the moment does not exist.
        let exists =
            self.tail_index().map_or(R::one(), |nu| (nu - power).sqrt() / (nu - power).sqrt());
        [1.0, -1.0].map(|sign| exists * self.expect(|z| z.abs_pow(power) * (z * sign).negative()))
    }

    /// The reciprocal of the mean slope of [`Self::location_score`].
    fn location_gain(&self) -> R {
        self.expect(|z| self.location_score(Residual::standard(z)).square()).recip()
    }

    /// The Fisher information, if it has a closed form. See [`crate::Distribution::information`].
    fn information(&self) -> Option<Vec<(usize, usize, R)>> {
        None
    }
}

/// The CDF, quantiles and draws of a distribution. They are never differentiated, so they use
/// `f64`.
pub(crate) trait Probability {
    /// P(Z ≤ z).
    fn cdf(&self, z: f64) -> f64;

    /// The inverse of the CDF, for 0 < p < 1.
    fn quantile(&self, p: f64) -> f64;

    /// E Z I(Z ≤ z).
    fn partial_mean(&self, z: f64) -> f64;

    /// The shapes of the distribution of −z.
    fn mirrored(&self, shapes: [f64; 2]) -> [f64; 2] {
        shapes
    }

    /// One random draw of z.
    fn sample<G: Rng + ?Sized>(&self, random: &mut G) -> f64;

    /// ln E |z|ᵖ exp(a u) − ln E|z|ᵖ for the score u, where that has a closed form.
    fn ln_score_mgf(&self, _a: f64, _power: f64) -> Option<f64> {
        None
    }
}

/// The residual z at scale 1, as a dual number. Axis 0 differentiates with respect to the location,
/// axis 1 with respect to ln σ², and any other axis with respect to neither.
pub(crate) fn residual_along<R: Real>(z: R, axis: usize) -> Residual<Dual<R>> {
    let rate = |own: usize| R::from(f64::from(axis == own));
    Residual {
        error: Dual::new(z, -rate(0)),
        scale: Scale::LnSquared(Dual::new(R::zero(), rate(1))),
    }
}
