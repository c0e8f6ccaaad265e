//! Densities and scores.

use std::f64::consts::{LN_2, PI, TAU};

use autodiff::Real;

use crate::{Error, Residual};

/// The kind of law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// The normal law.
    Normal,
    /// Student's t, with shape ν.
    T,
    /// The skew-t of Fernández and Steel (1998), shifted to mean zero, with shapes ν and ξ.
    SkewT,
    /// The generalised error distribution of Nelson (1991), with shape ν.
    Ged,
}

impl Family {
    /// The names of the shape parameters.
    pub fn shapes(self) -> &'static [&'static str] {
        match self {
            Self::Normal => &[],
            Self::T | Self::Ged => &["nu"],
            Self::SkewT => &["nu", "xi"],
        }
    }
}

/// What is set to 1 in the t and the skew-t. The normal and the GED always have unit variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// The variance, which needs ν > 2.
    UnitVariance,
    /// The scale of the underlying t.
    UnitScale,
}

/// A law for the standardised error z, centred on zero.
///
/// ```
/// use dists::{Law, Residual, Scale};
/// // One huge error moves a t's score of the scale by less than ν.
/// let outlier = Residual { error: 1000.0, scale: Scale::Squared(1.0) };
/// assert!(Law::student_t(5.0)?.score_plus_one(outlier) < 6.0);
/// assert!((Law::normal().cdf(1.96) - 0.975).abs() < 1e-4);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Law<R = f64> {
    pub(crate) family: Family,
    pub(crate) scaling: Scaling,
    pub(crate) nu: R,
    pub(crate) xi: R,
    /// x = stretch·z + shift has the law's textbook form: for the GED, the density is ∝ exp(−|x|^ν).
    pub(crate) stretch: R,
    pub(crate) shift: R,
    /// stretch²/ν.
    spread: R,
    /// ln f at the mode.
    pub(crate) peak: R,
}

/// E|t| for the textbook t.
pub(crate) fn t_mean_abs<R: Real>(nu: R) -> R {
    (nu / PI).sqrt() * (nu * 0.5).ln_gamma_half_ratio().exp() * 2.0 / (nu - 1.0)
}

/// ln f(0) for the textbook t.
pub(crate) fn t_peak<R: Real>(nu: R) -> R {
    (nu * 0.5).ln_gamma_half_ratio() - (nu * PI).ln() * 0.5
}

/// E x² for the textbook skew-t.
pub(crate) fn skew_t_mean_square<R: Real>(nu: R, xi: R) -> R {
    nu / (nu - 2.0) * (xi.square() + xi.recip().square() - 1.0)
}

impl Law {
    /// The standard normal law.
    pub fn normal() -> Self {
        Self::unchecked(Family::Normal, Scaling::UnitVariance, &[])
    }

    /// The t with unit variance.
    pub fn student_t(nu: f64) -> Result<Self, Error> {
        Self::new(Family::T, Scaling::UnitVariance, &[nu])
    }

    /// The skew-t with unit variance. ξ below 1 makes the left tail the longer one.
    pub fn skew_t(nu: f64, xi: f64) -> Result<Self, Error> {
        Self::new(Family::SkewT, Scaling::UnitVariance, &[nu, xi])
    }

    /// The GED with unit variance. ν = 2 is the normal law, and ν = 1 is Laplace's.
    pub fn ged(nu: f64) -> Result<Self, Error> {
        Self::new(Family::Ged, Scaling::UnitVariance, &[nu])
    }

    /// Any law, from the shapes that [`Family::shapes`] names.
    pub fn new(family: Family, scaling: Scaling, shapes: &[f64]) -> Result<Self, Error> {
        let count = shapes.len();
        Error::unless(
            count == family.shapes().len(),
            "the number of shapes",
            count as f64,
            "that of the family",
        )?;
        let (lowest, highest, range) = match (family, scaling) {
            (Family::Ged, _) => (0.05, 100.0, "above 0.05 and at most 100"),
            (_, Scaling::UnitVariance) => {
                (2.0, 1e4, "above 2, for the variance to exist, and at most 10000")
            }
            (Family::SkewT, _) => (1.0, 1e4, "above 1, for the mean to exist, and at most 10000"),
            _ => (0.0, 1e4, "above 0 and at most 10000"),
        };
        if let Some(&nu) = shapes.first() {
            Error::unless(nu > lowest && nu <= highest, "nu", nu, range)?;
        }
        if let Some(&xi) = shapes.get(1) {
            Error::unless((1e-3..=1e3).contains(&xi), "xi", xi, "from 0.001 to 1000")?;
        }
        Ok(Self::unchecked(family, scaling, shapes))
    }

    /// The density of z.
    pub fn density(&self, z: f64) -> f64 {
        self.log_density(Residual::standard(z)).exp()
    }
}

impl<R: Real> Law<R> {
    /// A law in any number type. Shapes that are missing or out of range give NaN densities.
    pub fn unchecked(family: Family, scaling: Scaling, shapes: &[R]) -> Self {
        let shape = |i: usize| shapes.get(i).copied().unwrap_or(f64::NAN.into());
        let nu = if family == Family::Normal { R::from(2.0) } else { shape(0) };
        let xi = if family == Family::SkewT { shape(1) } else { R::one() };
        let shift =
            if family == Family::SkewT { t_mean_abs(nu) * (xi - xi.recip()) } else { R::zero() };
        let stretch_squared = match (family, scaling) {
            (Family::Normal, _) => R::from(0.5),
            (Family::Ged, _) => ((nu.recip() * 3.0).ln_gamma() - nu.recip().ln_gamma()).exp(),
            (_, Scaling::UnitScale) => R::one(),
            (_, Scaling::UnitVariance) => skew_t_mean_square(nu, xi) - shift.square(),
        };
        let peak = match family {
            Family::Normal => R::from(-0.5 * TAU.ln()),
            Family::Ged => stretch_squared.ln() * 0.5 - (nu.recip() + 1.0).ln_gamma() - LN_2,
            Family::T | Family::SkewT => {
                t_peak(nu) + stretch_squared.ln() * 0.5 - ((xi + xi.recip()) * 0.5).ln()
            }
        };
        let spread = match (family, scaling) {
            (Family::T, Scaling::UnitVariance) => (nu - 2.0).recip(),
            _ => stretch_squared / nu,
        };
        Self { family, scaling, nu, xi, stretch: stretch_squared.sqrt(), shift, spread, peak }
    }

    /// The kind of law.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The shape ν, which is 2 for the normal law, as a GED.
    pub fn nu(&self) -> R {
        self.nu
    }

    /// The shapes that [`Family::shapes`] names.
    pub fn shapes(&self) -> impl Iterator<Item = R> {
        [self.nu, self.xi].into_iter().take(self.family.shapes().len())
    }

    /// The log density of the error, −ln σ included.
    #[inline(always)]
    pub fn log_density(&self, residual: Residual<R>) -> R {
        let ln_squared = residual.scale.ln_squared();
        let tail = (self.nu + 1.0) * 0.5;
        self.peak
            - match self.family {
                Family::Normal => (ln_squared + residual.z_squared()) * 0.5,
                Family::T => tail * self.t_denominator(residual).ln() - self.nu * 0.5 * ln_squared,
                Family::SkewT => tail * self.skewed(residual).1.ln() + ln_squared * 0.5,
                Family::Ged => self.ged_power(residual) + ln_squared * 0.5,
            }
    }

    /// u + 1, where u = 2 ∂ℓ/∂ ln σ² is the score of the scale. It is z² under the normal law and
    /// below ν + 1 under the t, and its mean is 1.
    #[inline(always)]
    pub fn score_plus_one(&self, residual: Residual<R>) -> R {
        match self.family {
            Family::Normal => residual.z_squared(),
            Family::T => {
                (self.nu + 1.0) * self.spread * residual.error.square()
                    / self.t_denominator(residual)
            }
            Family::SkewT => {
                let (pull, denominator) = self.skewed(residual);
                (self.nu + 1.0) / self.nu * self.stretch * residual.z() * pull / denominator
            }
            Family::Ged => self.nu * self.ged_power(residual),
        }
    }

    /// The score of the location, scaled to equal the error under the normal law.
    #[inline(always)]
    pub fn location_score(&self, residual: Residual<R>) -> R {
        match self.family {
            Family::Normal => residual.error,
            Family::T => residual.error * residual.scale.squared() / self.t_denominator(residual),
            Family::SkewT => {
                let (pull, denominator) = self.skewed(residual);
                residual.scale.value() * pull / denominator / self.stretch
            }
            Family::Ged => {
                self.score_plus_one(residual)
                    * residual.scale.squared()
                    * residual.error.recip_or_zero()
            }
        }
    }

    /// The reciprocal of the mean slope of [`Self::location_score`]: (ν + 3)/ν under the t. The skew-t
    /// uses the t's.
    #[doc(hidden)]
    pub fn location_gain(&self) -> R {
        let inverse = self.nu.recip();
        match self.family {
            Family::Normal => R::one(),
            Family::T | Family::SkewT => inverse * 3.0 + 1.0,
            Family::Ged => {
                (inverse.ln_gamma() - (-inverse + 2.0).ln_gamma()).exp()
                    * (inverse / self.stretch).square()
            }
        }
    }

    /// σ²(1 + x²/ν).
    #[inline(always)]
    fn t_denominator(&self, residual: Residual<R>) -> R {
        residual.scale.squared() + self.spread * residual.error.square()
    }

    /// w²x and 1 + w²x²/ν, where w is ξ to the left of the mode and 1/ξ to the right.
    #[inline(always)]
    fn skewed(&self, residual: Residual<R>) -> (R, R) {
        let x = self.stretch * residual.z() + self.shift;
        let (left, right) = (self.xi.square(), self.xi.recip().square());
        let pull = (right + (left - right) * x.negative()) * x;
        (pull, pull * x * self.nu.recip() + 1.0)
    }

    /// |x|^ν.
    #[inline(always)]
    fn ged_power(&self, residual: Residual<R>) -> R {
        let ln_z = residual.error.ln_abs() - residual.scale.ln_squared() * 0.5;
        ((ln_z + self.stretch.ln()) * self.nu).exp()
    }
}
