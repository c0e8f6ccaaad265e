//! Each function of `Real`: its vectorised value, and its first two derivatives.

use autodiff::{Dual, Likelihood, Real, Recursion, Row, Rows, Step};

/// Σ f(θ + y), for the function at this position of [`all`].
struct Shifted(usize);
struct At<R>(usize, R);

/// Functions that need a positive argument take |x|.
fn all<R: Real>(x: R) -> [R; 14] {
    [
        x.square(),
        x.recip(),
        x.recip_or_zero(),
        x.exp(),
        x.ln_abs(),
        x.abs(),
        x.sign() * x.square(),
        x.negative() * x.square(),
        x.abs_pow(R::from(1.3)),
        x.abs().sqrt(),
        x.abs().ln(),
        x.abs().ln_gamma(),
        x.abs().ln_gamma_half_ratio(),
        x.abs().trigamma(),
    ]
}

impl Recursion for Shifted {
    fn parameters(&self) -> usize {
        1
    }
    fn states(&self) -> usize {
        0
    }
    fn step<R: Real>(&self, parameters: &[R], _: &[R]) -> impl Step<R> {
        At(self.0, parameters[0])
    }
}

impl<R: Real> Step<R> for At<R> {
    fn start(&self, _: &mut [R]) {}
    fn advance(&self, _: &[R], _: Row<R>, _: &mut [R]) {}
    fn log_density(&self, _: &[R], row: Row<R>) -> R {
        all(self.1 + row.values[0])[self.0]
    }
}

#[test]
fn slopes_and_curvatures_match_differences() {
    const STEP: f64 = 1e-4;
    let y: Vec<f64> = (0..77)
        .map(|t| (0.6 + 0.05 * f64::from(t)) * if t % 3 == 0 { -1.0 } else { 1.0 })
        .collect();
    let rows = Rows::new(&[&y]);
    for function in 0..all(1.0).len() {
        let plain = |shift: f64| y.iter().map(|y| all(y + shift)[function]).sum::<f64>();
        let slope = (plain(STEP) - plain(-STEP)) / (2.0 * STEP);
        let curvature = (plain(STEP) - 2.0 * plain(0.0) + plain(-STEP)) / (STEP * STEP);
        let of_duals: f64 = y.iter().map(|&y| all(Dual::new(y, 1.0))[function].slope()).sum();
        let mut likelihood = Likelihood::new(Shifted(function), &rows);
        for (found, expected, tolerance) in [
            (likelihood.value(&[0.0]), plain(0.0), 1e-13),
            (likelihood.gradient()[0], slope, 1e-6),
            (of_duals, slope, 1e-6),
            (likelihood.hessian()[0], curvature, 1e-4),
        ] {
            let error = (found - expected).abs() / expected.abs().max(1.0);
            assert!(error < tolerance, "function {function}: {found} is not {expected}");
        }
    }
}

#[test]
fn powers_and_kinks_have_zero_derivatives_at_zero() {
    let rows = Rows::new(&[[0.0; 40]]);
    for function in [2, 5, 6, 7, 8] {
        let mut likelihood = Likelihood::new(Shifted(function), &rows);
        let found = [likelihood.value(&[0.0]), likelihood.gradient()[0], likelihood.hessian()[0]];
        assert_eq!(found, [0.0; 3], "function {function}");
    }
}
