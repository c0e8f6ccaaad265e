//! First derivatives in one direction.

use std::ops::{Add, Mul, Neg};

use crate::real::derived_operators;
use crate::slope::slope;
use crate::{Apply, Function, Real};

/// A value with its derivative along one direction.
///
/// ```
/// use autodiff::{Dual, Real};
/// let y = Dual::new(2.0, 1.0).square().ln();
/// assert_eq!(y.slope(), 1.0);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Dual<R = f64> {
    value: R,
    slope: R,
}

impl<R: Real> Dual<R> {
    /// A value that changes at the given rate.
    pub fn new(value: R, slope: R) -> Self {
        Self { value, slope }
    }

    /// The values, of which only the one at `index` changes, at rate 1.
    pub fn along(values: &[R], index: usize) -> Vec<Self> {
        values
            .iter()
            .enumerate()
            .map(|(i, &value)| Self::new(value, f64::from(i == index).into()))
            .collect()
    }

    /// The value.
    pub fn value(self) -> R {
        self.value
    }

    /// The derivative.
    pub fn slope(self) -> R {
        self.slope
    }
}

impl<R: Real> Real for Dual<R> {}

impl<R: Real> Apply for Dual<R> {
    fn apply(self, function: Function) -> Self {
        let value = self.value.apply(function);
        Self::new(value, slope(function, self.value, value) * self.slope)
    }
}

impl<R: Real> From<f64> for Dual<R> {
    fn from(value: f64) -> Self {
        Self::new(value.into(), R::zero())
    }
}

impl<R: Real> Neg for Dual<R> {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.value, -self.slope)
    }
}

impl<R: Real> Add for Dual<R> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.slope + other.slope)
    }
}

impl<R: Real> Mul for Dual<R> {
    type Output = Self;
    #[allow(clippy::suspicious_arithmetic_impl)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.value * other.value, self.slope * other.value + self.value * other.slope)
    }
}

impl<R: Real> Mul<f64> for Dual<R> {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.slope * factor)
    }
}

derived_operators!([R: Real] Dual<R>);
