//! Reciprocals share their divisions, which must not show at any size of the values.

use autodiff::{Likelihood, Real, Recursion, Row, Rows, Step};

/// Σ 1/(θ + y).
struct Reciprocals;
struct Shift<R>(R);

impl Recursion for Reciprocals {
    fn parameters(&self) -> usize {
        1
    }
    fn states(&self) -> usize {
        0
    }
    fn step<R: Real>(&self, parameters: &[R], _: &[R]) -> impl Step<R> {
        Shift(parameters[0])
    }
}

impl<R: Real> Step<R> for Shift<R> {
    fn start(&self, _: &mut [R]) {}
    fn advance(&self, _: &[R], _: Row<R>, _: &mut [R]) {}
    fn log_density(&self, _: &[R], row: Row<R>) -> R {
        (self.0 + row.values[0]).recip()
    }
}

#[test]
fn they_match_plain_division() {
    for size in [1.0, -3.0, 1e-70, 1e-79, 1e-200, 1e70, 1e79, 1e200] {
        for odd_one in [size, f64::INFINITY] {
            let mut values: Vec<f64> = (0..203).map(|t| size * f64::from(1 + t % 7)).collect();
            values[40] = odd_one;
            let plain: f64 = values.iter().map(|y| y.recip()).sum();
            let found = Likelihood::new(Reciprocals, &Rows::new(&[values])).value(&[0.0]);
            assert!((found / plain - 1.0).abs() < 1e-14, "{size}: {found} is not {plain}");
        }
    }
}
