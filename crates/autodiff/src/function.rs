//! The functions of one argument, and their values.

use crate::special;

/// Below this magnitude, [`Function::LnAbs`] treats its argument as zero.
pub(crate) const TINY: f64 = 1e-140;
/// What [`Function::LnAbs`] returns at zero: finite, yet any positive power of it underflows.
pub(crate) const LN_ZERO: f64 = -1e5;

/// What each number type implements. Other crates cannot name it, which seals `Real`.
pub trait Apply {
    /// Applies a function of one argument.
    fn apply(self, function: Function) -> Self;
}

impl Apply for f64 {
    #[inline(always)]
    fn apply(self, function: Function) -> f64 {
        function.value(self)
    }
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// 1/x.
    Recip,
    /// 1/x, and 0 at zero.
    RecipOrZero,
    /// √x.
    Sqrt,
    /// eˣ.
    Exp,
    /// ln x.
    Ln,
    /// ln(1 + x).
    Ln1p,
    /// tanh x.
    Tanh,
    /// ln |x|, and a large negative constant at zero.
    LnAbs,
    /// |x|.
    Abs,
    /// −1, 0 or 1.
    Sign,
    /// The indicator of x < 0.
    Negative,
    /// ln Γ(x).
    LnGamma,
    /// ln Γ(x + ½) − ln Γ(x).
    LnGammaHalfRatio,
    /// The n-th derivative of the digamma function.
    Polygamma(u8),
    /// x, with slope zero.
    Frozen,
}

// If `exp` and `ln` were inlined, the compiler would take them for cheap and compute them on both
// sides of a branch.
#[inline(never)]
fn exp(x: f64) -> f64 {
    x.exp()
}

#[inline(never)]
fn ln(x: f64) -> f64 {
    x.ln()
}

impl Function {
    #[inline(always)]
    pub(crate) fn value(self, x: f64) -> f64 {
        match self {
            Self::Recip => 1.0 / x,
            Self::RecipOrZero if x.abs() < TINY => 0.0,
            Self::RecipOrZero => 1.0 / x,
            Self::Sqrt => x.sqrt(),
            Self::Exp => exp(x),
            Self::Ln => ln(x),
            Self::Ln1p => x.ln_1p(),
            Self::Tanh => x.tanh(),
            Self::LnAbs if x.abs() < TINY => LN_ZERO,
            Self::LnAbs => ln(x.abs()),
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => 1f64.copysign(x),
            Self::Negative => f64::from(x < 0.0),
            Self::LnGamma => special::ln_gamma(x),
            Self::LnGammaHalfRatio => special::ln_gamma_half_ratio(x),
            Self::Polygamma(order) => special::polygamma(order, x),
            Self::Frozen => x,
        }
    }
}
