//! States that feed each other, and that no parameter reaches, beside one that a parameter does reach.

use autodiff::{Likelihood, Real, Recursion, Row, Rows, Step};

struct Unreached;
struct Weights<R>([R; 3]);

impl Recursion for Unreached {
    fn parameters(&self) -> usize {
        3
    }
    fn states(&self) -> usize {
        3
    }
    fn step<R: Real>(&self, parameters: &[R], _: &[R]) -> impl Step<R> {
        Weights([parameters[0], parameters[1], parameters[2]])
    }
}

impl<R: Real> Step<R> for Weights<R> {
    fn start(&self, state: &mut [R]) {
        state.copy_from_slice(&[R::from(0.1), R::from(0.1), self.0[0]]);
    }
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        next[0] = state[1] * 0.5 + (-state[0].square()).exp() * 0.2;
        next[1] = state[0];
        next[2] = state[1] * 0.5 + row.values[0] * 0.2;
    }
    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let [level, slope, mean] = self.0;
        let ln_variance = level + slope * state[0];
        (ln_variance + (row.values[0] - mean * state[1]).square() * (-ln_variance).exp()) * -0.5
    }
}

#[test]
fn the_derivatives_match_central_differences() {
    const STEP: f64 = 1e-5;
    let rows = Rows::new(&[(0..300).map(|t| f64::from(t * t).sin()).collect::<Vec<_>>()]);
    let mut likelihood = Likelihood::new(Unreached, &rows);
    let point = [0.1, 0.2, 0.3];
    likelihood.value(&point);
    let (gradient, hessian) = (likelihood.gradient(), likelihood.hessian());
    for i in 0..3 {
        let [above, below] = [STEP, -STEP].map(|step| {
            let mut moved = point;
            moved[i] += step;
            (likelihood.value(&moved), likelihood.gradient())
        });
        assert!(((above.0 - below.0) / (2.0 * STEP) - gradient[i]).abs() < 1e-6);
        for j in 0..3 {
            assert!(((above.1[j] - below.1[j]) / (2.0 * STEP) - hessian[3 * i + j]).abs() < 1e-6);
        }
    }
}
