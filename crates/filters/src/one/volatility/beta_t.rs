//! The score-driven equations of Harvey and Chakravarty (2008).

use crate::Real;
use crate::one::{Equation, Link, News};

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
    /// The news term that θ* multiplies.
    #[doc(hidden)]
    pub fn news(self) -> News {
        match self {
            Self::Sign => News::SignedScore,
            Self::Indicator => News::NegativeScore,
        }
    }
}

/// Eq. 34: σ²′ = δ + φσ² + θσ²u, with leverage θ*σ² I(ε < 0)(u + 1).
pub fn beta_t_garch<R: Real>(delta: R, phi: &[R], theta: &[R], leverage: Option<R>) -> Equation<R> {
    let terms = [(News::ScaledScore, theta), (News::NegativeScaledScore, leverage.as_slice())];
    Equation::with_lags(Link::Variance, delta, &terms[..1 + leverage.iter().len()], phi)
}

/// Eq. 21: ln σ² = ω + λ†, with λ†′ = φλ† + θu. Under the t the score u is at most ν, so one outlier
/// moves λ by at most θν.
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
            &[(News::Score, theta), (form.news(), &[weight])],
            phi,
        ),
        None => Equation::with_lags(link, R::zero(), &[(News::Score, theta)], phi),
    }
}
