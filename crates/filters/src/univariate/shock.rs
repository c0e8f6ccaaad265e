//! The shock terms: the functions of the latest error that drive a volatility equation, with their
//! expectations.

use crate::{Distribution, Real, Residual};

/// E|z| under the normal distribution.
const NORMAL_MAGNITUDE: f64 = std::f64::consts::FRAC_2_SQRT_PI / std::f64::consts::SQRT_2;

/// A function of the latest error ε = σz and of the score u of its scale, which an ARCH or leverage
/// coefficient multiplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShockTerm {
    /// ε²
    Square,
    /// I(ε < 0) ε²
    NegativeSquare,
    /// ε² − σ²
    Surprise,
    /// I(ε < 0)(ε² − σ²)
    NegativeSurprise,
    /// |ε|ᵖ
    Power,
    /// I(ε < 0)|ε|ᵖ
    NegativePower,
    /// σ²u
    ScaledScore,
    /// I(ε < 0) σ²(u + 1)
    NegativeScaledScore,
    /// z
    Standardised,
    /// |z| − E|z|
    Magnitude,
    /// z² − E z²
    StandardisedSquare,
    /// I(ε < 0) z²
    NegativeStandardisedSquare,
    /// u
    Score,
    /// sgn(−ε)(u + 1)
    SignedScore,
    /// I(ε < 0) u
    NegativeScore,
    /// σε
    ScaledError,
    /// |z| − √(2/π)
    NormalMagnitude,
}

/// What the shock terms need besides the error: the distribution, and the power p of the equation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context<R> {
    pub(super) distribution: Distribution<R>,
    pub(super) power: R,
    mean_abs: R,
    /// Whether any term needs the score.
    needs_score: bool,
    /// Whether any term needs z.
    needs_z: bool,
    /// Whether any term needs |ε|ᵖ.
    needs_power: bool,
}

/// An error, with the costly functions of it that the shock terms share. A function that no term
/// needs is left at zero.
pub(super) struct Shock<R> {
    residual: Residual<R>,
    /// u + 1.
    score: R,
    z: R,
    power: R,
}

impl<R: Real> Context<R> {
    pub(super) fn new(distribution: Distribution<R>, power: R, terms: &[ShockTerm]) -> Self {
        use ShockTerm::*;
        let any = |of: &[ShockTerm]| terms.iter().any(|term| of.contains(term));
        let needs_score =
            any(&[ScaledScore, NegativeScaledScore, Score, SignedScore, NegativeScore]);
        let needs_z = any(&[
            Standardised,
            Magnitude,
            NormalMagnitude,
            StandardisedSquare,
            NegativeStandardisedSquare,
        ]);
        let needs_power = any(&[Power, NegativePower]);
        let mean_abs = if any(&[Magnitude]) { distribution.mean_abs() } else { R::zero() };
        Self { distribution, power, mean_abs, needs_score, needs_z, needs_power }
    }

    #[inline(always)]
    pub(super) fn shock(&self, residual: Residual<R>) -> Shock<R> {
        Shock {
            residual,
            score: if self.needs_score {
                self.distribution.score_plus_one(residual)
            } else {
                R::zero()
            },
            z: if self.needs_z { residual.z() } else { R::zero() },
            power: if self.needs_power { residual.error.abs_pow(self.power) } else { R::zero() },
        }
    }
}

impl ShockTerm {
    #[inline(always)]
    pub(super) fn value<R: Real>(self, shock: &Shock<R>, context: &Context<R>) -> R {
        let Shock { residual: Residual { error, scale }, score, z, power } = *shock;
        match self {
            Self::Square => error.square(),
            Self::NegativeSquare => error.negative() * error.square(),
            Self::Surprise => error.square() - scale.squared(),
            Self::NegativeSurprise => error.negative() * (error.square() - scale.squared()),
            Self::Power => power,
            Self::NegativePower => error.negative() * power,
            Self::ScaledScore => scale.squared() * (score - 1.0),
            Self::NegativeScaledScore => error.negative() * scale.squared() * score,
            Self::Standardised => z,
            Self::Magnitude => z.abs() - context.mean_abs,
            Self::StandardisedSquare => z.square() - context.distribution.variance(),
            Self::NegativeStandardisedSquare => error.negative() * z.square(),
            Self::Score => score - 1.0,
            Self::SignedScore => -error.sign() * score,
            Self::NegativeScore => error.negative() * (score - 1.0),
            Self::ScaledError => scale.value() * error,
            Self::NormalMagnitude => z.abs() - NORMAL_MAGNITUDE,
        }
    }

    /// Whether the term is a function of ε alone, so that its sample mean can start the recursion.
    #[doc(hidden)]
    pub fn is_observable(self) -> bool {
        matches!(self, Self::Square | Self::NegativeSquare | Self::Power | Self::NegativePower)
    }

    /// Whether the term is linear in σ², at a given error.
    pub(super) fn is_linear(self) -> bool {
        self.is_observable() || matches!(self, Self::Surprise | Self::NegativeSurprise)
    }

    /// Whether the term changes sign with ε.
    pub(super) fn is_odd(self) -> bool {
        matches!(self, Self::Standardised | Self::SignedScore | Self::ScaledError)
    }

    /// The term's expectation at σ = 1. For terms in the score it follows from E (u + 1) I(z < 0) =
    /// P(z < 0).
    pub(super) fn mean<R: Real>(self, distribution: &Distribution<R>, power: R) -> R {
        match self {
            Self::Square => R::one(),
            Self::NegativeSquare | Self::NegativeStandardisedSquare => {
                distribution.lower_variance()
            }
            Self::NegativeSurprise => {
                distribution.lower_variance() - distribution.probability_negative()
            }
            Self::Power => autodiff::sum(distribution.power_moments(power)),
            Self::NegativePower => distribution.power_moments(power)[0],
            Self::NegativeScaledScore => distribution.probability_negative(),
            Self::SignedScore => distribution.probability_negative() * 2.0 - 1.0,
            Self::NormalMagnitude => distribution.mean_abs() - NORMAL_MAGNITUDE,
            Self::Surprise
            | Self::ScaledScore
            | Self::Standardised
            | Self::Magnitude
            | Self::StandardisedSquare
            | Self::Score
            | Self::NegativeScore
            | Self::ScaledError => R::zero(),
        }
    }
}
