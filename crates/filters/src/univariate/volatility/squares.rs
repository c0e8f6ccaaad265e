//! GARCH and its relatives, in which the response to a shock is unbounded.
//!
//! ```text
//! GARCH:  σ²ₜ = ω + Σ αᵢε²ₜ₋ᵢ + Σ βⱼσ²ₜ₋ⱼ   (Bollerslev, 1986)
//! ```
//!
//! Each function gives its garch equation and reference, written for one lag.

use crate::univariate::equation::Equation;
use crate::univariate::equation::Link;
use crate::univariate::shock::ShockTerm;
use crate::{Distribution, Real};

/// Bollerslev (1986): σ²′ = ω + αε² + βσ².
pub fn garch<R: Real>(omega: R, alpha: &[R], beta: &[R]) -> Equation<R> {
    Equation::with_lags(Link::Variance, omega, &[(ShockTerm::Square, alpha)], beta)
}

/// Glosten, Jagannathan and Runkle (1993): GARCH plus γ I(ε < 0) ε².
pub fn gjr<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R]) -> Equation<R> {
    Equation::with_lags(
        Link::Variance,
        omega,
        &[(ShockTerm::Square, alpha), (ShockTerm::NegativeSquare, gamma)],
        beta,
    )
}

/// Engle and Ng (1993): σ²′ = ω + α(ε − θσ)² + βσ², with the square multiplied out.
///
/// A lag beyond the last θ has θ = 0.
pub fn nagarch<R: Real>(omega: R, alpha: &[R], theta: &[R], beta: &[R]) -> Equation<R> {
    let mut garch = beta.to_vec();
    garch.resize(beta.len().max(theta.len()), R::zero());
    let mut crossed = Vec::new();
    for ((&alpha, &theta), garch) in alpha.iter().zip(theta).zip(&mut garch) {
        crossed.push(alpha * theta * -2.0);
        *garch = *garch + alpha * theta.square();
    }
    let terms = [(ShockTerm::Square, alpha), (ShockTerm::ScaledError, &crossed[..])];
    Equation::with_lags(Link::Variance, omega, &terms, &garch)
}

/// Zakoian (1994), at any power p: σᵖ′ = ω + α|ε|ᵖ + γ I(ε < 0)|ε|ᵖ + βσᵖ.
pub fn tarch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R], power: R) -> Equation<R> {
    let terms = [(ShockTerm::Power, alpha), (ShockTerm::NegativePower, gamma)];
    Equation::with_lags(Link::Power(power), omega, &terms, beta)
}

/// Nelson (1991): ln σ²′ = ω + α(|z| − E|z|) + γz + β ln σ².
pub fn egarch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R]) -> Equation<R> {
    Equation::with_lags(
        Link::Log(R::zero()),
        omega,
        &[(ShockTerm::Magnitude, alpha), (ShockTerm::Standardised, gamma)],
        beta,
    )
}

/// EGARCH with |z| centred on √(2/π), its mean under the normal distribution.
#[doc(hidden)]
pub fn normal_egarch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R]) -> Equation<R> {
    let terms = [(ShockTerm::NormalMagnitude, alpha), (ShockTerm::Standardised, gamma)];
    Equation::with_lags(Link::Log(R::zero()), omega, &terms, beta)
}

/// Ding, Granger and Engle (1993): σ^δ′ = ω + α(|ε| − γε)^δ + βσ^δ.
///
/// The shock term is (1 − γ)^δ |ε|^δ for a positive error and (1 + γ)^δ |ε|^δ for a negative one,
/// so all lags share one evaluation of |ε|^δ.
pub fn aparch<R: Real>(omega: R, alpha: &[R], gamma: &[R], beta: &[R], delta: R) -> Equation<R> {
    let weights = |(&alpha, &gamma): (&R, &R)| {
        let positive = alpha * gamma.complement().abs_pow(delta);
        (positive, alpha * (gamma + 1.0).abs_pow(delta) - positive)
    };
    let (symmetric, negative): (Vec<R>, Vec<R>) = alpha.iter().zip(gamma).map(weights).unzip();
    Equation::with_lags(
        Link::Power(delta),
        omega,
        &[(ShockTerm::Power, &symmetric), (ShockTerm::NegativePower, &negative)],
        beta,
    )
}

/// RiskMetrics: σ²′ = λσ² + (1 − λ)ε².
pub fn ewma<R: Real>(lambda: R) -> Equation<R> {
    garch(R::zero(), &[lambda.complement()], &[lambda])
}

/// Harvey and Chakravarty (2008), eq. 7: σ^ν′ = λσ^ν + (1 − λ)|ε|^ν / E|z|^ν, with ν the GED's
/// shape.
pub fn power_ewma<R: Real>(lambda: R, distribution: &Distribution<R>) -> Equation<R> {
    let weight = lambda.complement() / ShockTerm::Power.mean(distribution, distribution.nu());
    Equation::with_lags(
        Link::Power(distribution.nu()),
        R::zero(),
        &[(ShockTerm::Power, &[weight])],
        &[lambda],
    )
}

/// The long-run component of Engle and Lee (1999): q′ = ω + (α + β)q + α(ε² − σ²). Alone it is
/// GARCH.
pub fn engle_lee<R: Real>(omega: R, alpha: R, beta: R) -> Equation<R> {
    Equation::with_lags(Link::Variance, omega, &[(ShockTerm::Surprise, &[alpha])], &[alpha + beta])
}
