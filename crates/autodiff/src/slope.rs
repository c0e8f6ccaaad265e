//! The derivative of each function of one argument.

use crate::{Function, Real};

/// The derivative at `x`, where the function has the value `y`.
#[inline(always)]
pub(crate) fn slope<R: Real>(function: Function, x: R, y: R) -> R {
    let digamma = |x: R| x.apply(Function::Polygamma(0));
    match function {
        Function::Recip | Function::RecipOrZero => -y.square(),
        Function::Sqrt => y.recip() * 0.5,
        Function::Exp => y,
        Function::Ln => x.recip(),
        Function::Ln1p => (x + 1.0).recip(),
        Function::Tanh => y.square().complement(),
        Function::LnAbs => x.recip_or_zero(),
        Function::Abs => x.sign(),
        Function::Sign | Function::Negative | Function::Frozen => R::zero(),
        Function::LnGamma => digamma(x),
        Function::LnGammaHalfRatio => digamma(x + 0.5) - digamma(x),
        Function::Polygamma(order) => x.apply(Function::Polygamma(order + 1)),
    }
}
