//! The vectorised passes against dual numbers carried through the plain loop.

use autodiff::{Dual, Likelihood, Real, Recursion, Row, Rows, Step};

/// One state or three coupled ones, with a second formula for rows of kind 1.
struct Toy(usize);
struct At<R>([R; 3]);

impl Recursion for Toy {
    fn parameters(&self) -> usize {
        3
    }
    fn states(&self) -> usize {
        self.0
    }
    fn step<R: Real>(&self, p: &[R], _: &[R]) -> impl Step<R> {
        At([p[0], p[1], p[2]])
    }
}

impl<R: Real> Step<R> for At<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(self.0[0] * self.0[2]);
    }
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        for (i, next) in next.iter_mut().enumerate() {
            let shock = if row.kind == 0 {
                (row.values[0].square() + state[i].exp()).recip()
            } else {
                row.values[0]
            };
            *next = self.0[0] * state[(i + 1) % state.len()] + self.0[1] * shock;
        }
    }
    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        -((row.values[0] - self.0[2]).square() + state[0].exp()).ln()
    }
}

#[test]
fn each_rows_score_is_exact() {
    let y: Vec<f64> = (0..2500).map(|t| f64::from(t * t).sin()).collect();
    let kinds: Vec<usize> = (0..y.len()).map(|t| usize::from(t % 37 < 2)).collect();
    let rows = Rows::with_kinds(&[&y], &kinds);
    for states in [1, 3] {
        let mut likelihood = Likelihood::new(Toy(states), &rows);
        // The second point reuses the first one's path.
        for point in [[0.7, 0.3, 0.1], [0.72, 0.28, 0.2]] {
            let value = likelihood.value(&point);
            let scores = likelihood.scores();
            for axis in 0..3 {
                let model = Toy(states);
                let parameters = Dual::along(&point, axis);
                let step = model.step(&parameters, &[]);
                let mut state = vec![Dual::zero(); states];
                let mut total = 0.0;
                step.start(&mut state);
                for t in 0..y.len() {
                    let row = Row { kind: kinds[t], values: &[y[t].into()] };
                    let term = step.log_density(&state, row);
                    assert!((term.slope() - scores[3 * t + axis]).abs() < 1e-11, "row {t}");
                    total += term.value();
                    step.advance(&state.clone(), row, &mut state);
                }
                assert!((total - value).abs() < 1e-9);
            }
        }
    }
}
