//! First derivatives in several directions at once.

mod inverse;

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Neg};

use crate::real::derived_operators;
use crate::slope::slope;
use crate::{Apply, Function, Real};

/// A value with its derivatives along `P` directions.
#[derive(Clone, Copy, Debug)]
pub struct Jet<const P: usize> {
    /// The value.
    pub value: f64,
    /// The derivatives.
    pub slopes: [f64; P],
}

impl<const P: usize> Real for Jet<P> {}

impl<const P: usize> Apply for Jet<P> {
    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        let value = function.value(self.value);
        let rate = if P == 0 { 0.0 } else { slope(function, self.value, value) };
        Self { value, slopes: from_fn(|k| rate * self.slopes[k]) }
    }
}

impl<const P: usize> From<f64> for Jet<P> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { value, slopes: [0.0; P] }
    }
}

impl<const P: usize> Neg for Jet<P> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const P: usize> Add for Jet<P> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            slopes: from_fn(|k| self.slopes[k] + other.slopes[k]),
        }
    }
}

impl<const P: usize> AddAssign for Jet<P> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const P: usize> Mul for Jet<P> {
    type Output = Self;
    #[inline(always)]
    #[allow(clippy::suspicious_arithmetic_impl)]
    fn mul(self, other: Self) -> Self {
        let slopes = from_fn(|k| self.slopes[k] * other.value + self.value * other.slopes[k]);
        Self { value: self.value * other.value, slopes }
    }
}

impl<const P: usize> Mul<f64> for Jet<P> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, slopes: from_fn(|k| self.slopes[k] * factor) }
    }
}

derived_operators!([const P: usize] Jet<P>);
