//! The score-driven equations of Harvey and Chakravarty (2008).
//!
//! ```text
//! Beta-t-GARCH:   σ²ₜ₊₁ = δ + φσ²ₜ + θσ²ₜuₜ
//! Beta-t-EGARCH:  ln σ²ₜ = ω + λₜ,   λₜ₊₁ = φλₜ + θuₜ
//! ```
//!
//! u = 2 ∂ℓ/∂ ln σ² is the score of the scale. Under the t it lies between −1 and ν.

use crate::Real;
use crate::univariate::equation::Equation;
use crate::univariate::equation::Link;
use crate::univariate::shock::ShockTerm;

/// The form of the leverage term in Beta-t-EGARCH.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Leverage {
    /// θ* sgn(−ε)(u + 1), the form in common use.
    Sign,
    /// θ* I(ε < 0) u, as in the paper.
    Indicator,
}

impl Leverage {
    /// The shock term that θ* multiplies.
    #[doc(hidden)]
    pub fn shock_term(self) -> ShockTerm {
        match self {
            Self::Sign => ShockTerm::SignedScore,
            Self::Indicator => ShockTerm::NegativeScore,
        }
    }
}

/// Beta-t-GARCH, eq. 34: σ²′ = δ + φσ² + θσ²u, with leverage θ*σ² I(ε < 0)(u + 1).
pub fn beta_t_garch<R: Real>(delta: R, phi: &[R], theta: &[R], leverage: Option<R>) -> Equation<R> {
    let terms =
        [(ShockTerm::ScaledScore, theta), (ShockTerm::NegativeScaledScore, leverage.as_slice())];
    Equation::with_lags(Link::Variance, delta, &terms[..1 + leverage.iter().len()], phi)
}

/// Beta-t-EGARCH, eq. 21: ln σ² = ω + λ, with λ′ = φλ + θu. Under the t the score u is at most ν,
/// so one outlier moves λ by at most θν.
pub fn beta_t_egarch<R: Real>(
    omega: R,
    phi: &[R],
    theta: &[R],
    leverage: Option<(Leverage, R)>,
) -> Equation<R> {
    let link = Link::Log(omega);
    match leverage {
        Some((form, weight)) => Equation::with_lags(
            link,
            R::zero(),
            &[(ShockTerm::Score, theta), (form.shock_term(), &[weight])],
            phi,
        ),
        None => Equation::with_lags(link, R::zero(), &[(ShockTerm::Score, theta)], phi),
    }
}
