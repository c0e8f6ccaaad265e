//! An error with its scale, kept in the form that the model computes it in.

use autodiff::Real;

/// A squared scale σ², or its logarithm. Conversions happen only when a formula needs them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Scale<R> {
    /// σ².
    Squared(R),
    /// ln σ².
    LnSquared(R),
}

impl<R: Real> Scale<R> {
    /// σ².
    #[inline(always)]
    pub fn squared(self) -> R {
        match self {
            Self::Squared(squared) => squared,
            Self::LnSquared(ln) => ln.exp(),
        }
    }

    /// ln σ².
    #[inline(always)]
    pub fn ln_squared(self) -> R {
        match self {
            Self::Squared(squared) => squared.ln(),
            Self::LnSquared(ln) => ln,
        }
    }

    /// σ.
    #[inline(always)]
    pub fn value(self) -> R {
        match self {
            Self::Squared(squared) => squared.sqrt(),
            Self::LnSquared(ln) => (ln * 0.5).exp(),
        }
    }
}

/// An error ε = σz.
#[derive(Clone, Copy, Debug)]
pub struct Residual<R> {
    /// ε.
    pub error: R,
    /// σ.
    pub scale: Scale<R>,
}

impl<R: Real> Residual<R> {
    /// The error z at scale 1.
    pub fn standard(z: R) -> Self {
        Self { error: z, scale: Scale::Squared(R::one()) }
    }

    /// z.
    #[inline(always)]
    pub fn z(self) -> R {
        match self.scale {
            Scale::Squared(squared) => self.error / squared.sqrt(),
            Scale::LnSquared(ln) => self.error * (ln * -0.5).exp(),
        }
    }

    /// z².
    #[inline(always)]
    pub fn z_squared(self) -> R {
        match self.scale {
            Scale::Squared(squared) => self.error.square() / squared,
            Scale::LnSquared(_) => self.z().square(),
        }
    }
}
