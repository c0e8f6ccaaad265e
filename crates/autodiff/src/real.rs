//! The number type that models are written against.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::{Apply, Function};

/// A real number: plain `f64`, or a stand-in that carries derivatives.
///
/// There are no comparisons, so code cannot branch on a value. [`Real::negative`] and
/// [`Real::sign`] take the place of an `if`.
///
/// ```
/// use autodiff::{Dual, Real};
/// fn downside<R: Real>(x: R) -> R { x.negative() * x.square() }
/// assert_eq!((downside(-3.0), downside(3.0)), (9.0, 0.0));
/// assert_eq!(downside(Dual::new(-3.0, 1.0)).slope(), -6.0);
/// ```
pub trait Real:
    Apply
    + Copy
    + Debug
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// 0.
    #[inline(always)]
    fn zero() -> Self {
        Self::from(0.0)
    }
    /// 1.
    #[inline(always)]
    fn one() -> Self {
        Self::from(1.0)
    }
    /// 1 − x.
    #[inline(always)]
    fn complement(self) -> Self {
        Self::one() - self
    }
    /// x².
    #[inline(always)]
    fn square(self) -> Self {
        self * self
    }
    /// 1/x.
    #[inline(always)]
    fn recip(self) -> Self {
        self.apply(Function::Recip)
    }
    /// 1/x, and 0 at zero.
    #[inline(always)]
    fn recip_or_zero(self) -> Self {
        self.apply(Function::RecipOrZero)
    }

    /// √x.
    #[inline(always)]
    fn sqrt(self) -> Self {
        self.apply(Function::Sqrt)
    }
    /// eˣ.
    #[inline(always)]
    fn exp(self) -> Self {
        self.apply(Function::Exp)
    }
    /// ln x.
    #[inline(always)]
    fn ln(self) -> Self {
        self.apply(Function::Ln)
    }
    /// ln |x|. At zero it is finite, yet so low that any positive power underflows, and its slope is 0.
    #[inline(always)]
    fn ln_abs(self) -> Self {
        self.apply(Function::LnAbs)
    }

    /// |x|, with slope 0 at the kink.
    #[inline(always)]
    fn abs(self) -> Self {
        self.apply(Function::Abs)
    }
    /// −1, 0 or 1.
    #[inline(always)]
    fn sign(self) -> Self {
        self.apply(Function::Sign)
    }
    /// 1 if x < 0, else 0.
    #[inline(always)]
    fn negative(self) -> Self {
        self.apply(Function::Negative)
    }
    /// |x|ᵖ for p > 0. At x = 0 the value and all derivatives are 0, not NaN.
    #[inline(always)]
    fn abs_pow(self, power: Self) -> Self {
        (self.ln_abs() * power).exp()
    }
    /// ln Γ(x), for x > 0.
    #[inline(always)]
    fn ln_gamma(self) -> Self {
        self.apply(Function::LnGamma)
    }
    /// ln Γ(x + ½) − ln Γ(x), without cancellation at large x.
    #[inline(always)]
    fn ln_gamma_half_ratio(self) -> Self {
        self.apply(Function::LnGammaHalfRatio)
    }
    /// The second derivative of ln Γ(x), for x > 0.
    #[inline(always)]
    fn trigamma(self) -> Self {
        self.apply(Function::Polygamma(1))
    }

    /// The same value, held constant under differentiation.
    #[inline(always)]
    fn frozen(self) -> Self {
        self.apply(Function::Frozen)
    }
}

impl Real for f64 {}

/// The sum of the terms.
#[inline(always)]
pub fn sum<R: Real>(terms: impl IntoIterator<Item = R>) -> R {
    terms.into_iter().reduce(|total, term| total + term).unwrap_or_else(R::zero)
}

/// Σ aᵢbᵢ, over the shorter of the two slices.
#[inline(always)]
pub fn dot<R: Real>(a: &[R], b: &[R]) -> R {
    sum(a.iter().zip(b).map(|(&a, &b)| a * b))
}

/// Derives subtraction, division and mixed `f64` arithmetic from `+`, `*`, `-x` and `recip`. Each type
/// writes its own product with an `f64`, which is cheaper than the general product.
macro_rules! derived_operators {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> std::ops::Sub for $type {
            type Output = Self;
            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn sub(self, other: Self) -> Self {
                self + -other
            }
        }
        impl<$($generics)*> std::ops::Div for $type {
            type Output = Self;
            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn div(self, other: Self) -> Self {
                self * other.recip()
            }
        }
        derived_operators!([$($generics)*] $type, Add add);
        derived_operators!([$($generics)*] $type, Sub sub);
        derived_operators!([$($generics)*] $type, Div div);
    };
    ([$($generics:tt)*] $type:ty, $operator:ident $method:ident) => {
        impl<$($generics)*> std::ops::$operator<f64> for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                std::ops::$operator::$method(self, Self::from(other))
            }
        }
    };
}
pub(crate) use derived_operators;
