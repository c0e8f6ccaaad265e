//! Equations that respond to the size of the error without bound.

use crate::one::{Equation, Link, News};
use crate::{Law, Real};

/// Bollerslev (1986): σ²′ = ω + αε² + βσ².
pub fn garch<R: Real>(omega: R, alpha: &[R], beta: &[R]) -> Equation<R> {
    Equation::with_lags(Link::Variance, omega, &[(News::Square, alpha)], beta)
}

/// Glosten, Jagannathan and Runkle (1993): GARCH plus γ I(ε < 0) ε².
pub fn gjr<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R]) -> Equation<R> {
    Equation::with_lags(
        Link::Variance,
        omega,
        &[(News::Square, alpha), (News::NegativeSquare, gamma)],
        beta,
    )
}

/// Engle and Ng (1993): σ²′ = ω + α(ε − θσ)² + βσ², with the square multiplied out.
///
/// Lags beyond the last θ have none.
pub fn nagarch<R: Real>(omega: R, alpha: &[R], theta: &[R], beta: &[R]) -> Equation<R> {
    let mut own = beta.to_vec();
    own.resize(beta.len().max(theta.len()), R::zero());
    let mut crossed = Vec::new();
    for ((&alpha, &theta), own) in alpha.iter().zip(theta).zip(&mut own) {
        crossed.push(alpha * theta * -2.0);
        *own = *own + alpha * theta.square();
    }
    let news = [(News::Square, alpha), (News::ScaledError, &crossed[..])];
    Equation::with_lags(Link::Variance, omega, &news, &own)
}

/// Zakoian (1994), at any power p: σᵖ′ = ω + α|ε|ᵖ + γ I(ε < 0)|ε|ᵖ + βσᵖ.
pub fn tarch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R], power: R) -> Equation<R> {
    let news = [(News::Power, alpha), (News::NegativePower, gamma)];
    Equation::with_lags(Link::Power(power), omega, &news, beta)
}

/// Nelson (1991): ln σ²′ = ω + α(|z| − E|z|) + γz + β ln σ².
pub fn egarch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R]) -> Equation<R> {
    Equation::with_lags(
        Link::Log(R::zero()),
        omega,
        &[(News::Magnitude, alpha), (News::Standardised, gamma)],
        beta,
    )
}

/// EGARCH with |z| centred on √(2/π), its mean under the normal law.
#[doc(hidden)]
pub fn normal_egarch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R]) -> Equation<R> {
    let news = [(News::NormalMagnitude, alpha), (News::Standardised, gamma)];
    Equation::with_lags(Link::Log(R::zero()), omega, &news, beta)
}

/// Ding, Granger and Engle (1993): σ^δ′ = ω + α(|ε| − γε)^δ + βσ^δ.
///
/// The news is (1 − γ)^δ |ε|^δ for a rise and (1 + γ)^δ |ε|^δ for a fall, so all lags share one power.
pub fn aparch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R], delta: R) -> Equation<R> {
    let weights = |(&alpha, &gamma): (&R, &R)| {
        let rise = alpha * gamma.complement().abs_pow(delta);
        (rise, alpha * (gamma + 1.0).abs_pow(delta) - rise)
    };
    let (any, fall): (Vec<R>, Vec<R>) = alpha.iter().zip(gamma).map(weights).unzip();
    Equation::with_lags(
        Link::Power(delta),
        omega,
        &[(News::Power, &any), (News::NegativePower, &fall)],
        beta,
    )
}

/// RiskMetrics: σ²′ = λσ² + (1 − λ)ε².
pub fn ewma<R: Real>(lambda: R) -> Equation<R> {
    garch(R::zero(), &[lambda.complement()], &[lambda])
}

/// Harvey and Chakravarty (2008), eq. 7: σ^ν′ = λσ^ν + (1 − λ)|ε|^ν / E|z|^ν, with ν the GED's shape.
pub fn power_ewma<R: Real>(lambda: R, law: &Law<R>) -> Equation<R> {
    let weight = lambda.complement() / News::Power.mean(law, law.nu());
    Equation::with_lags(Link::Power(law.nu()), R::zero(), &[(News::Power, &[weight])], &[lambda])
}

/// The long-run component of Engle and Lee (1999): q′ = ω + (α + β)q + α(ε² − σ²). Alone it is GARCH.
pub fn engle_lee<R: Real>(omega: R, alpha: R, beta: R) -> Equation<R> {
    Equation::with_lags(Link::Variance, omega, &[(News::Surprise, &[alpha])], &[alpha + beta])
}
