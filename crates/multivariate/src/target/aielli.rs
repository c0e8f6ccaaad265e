//! The corrected DCC's target, which moves with a and b: Aielli (2013).

use autodiff::{Real, Recursion, Row, Step};

/// Σ z*ᵢz*ⱼ, from which one entry of the target is rescaled. The first two parameters are a and b. The
/// state is the pair's two diagonal entries of Q, which do not depend on the target.
pub(crate) struct PairSum {
    pub(crate) pair: [usize; 2],
    pub(crate) parameters: usize,
}

struct PairStep<R> {
    coefficients: [R; 2],
    pair: [usize; 2],
}

/// The next diagonal entry of Q.
fn diagonal<R: Real>([a, b]: [R; 2], entry: R, z: R) -> R {
    (a + b).complement() + (a * z.square() + b) * entry
}

/// z* = √Qᵢᵢ z, for one series.
pub(crate) fn rescaled_residuals<R: Real>(values: &[R], residuals: &[f64]) -> Vec<R> {
    let mut entry = R::one();
    let mut found = Vec::with_capacity(residuals.len());
    for &z in residuals {
        found.push(entry.sqrt() * z);
        // A missing square is replaced by its expectation.
        entry = diagonal([values[0], values[1]], entry, if z.is_nan() { 1.0 } else { z }.into());
    }
    found
}

/// Derivatives with respect to one series' residuals z, from the `rates` with respect to its z*. Each z also moves the
/// later Qᵢᵢ, and so the later z*.
pub(crate) fn through_rescaled_residuals(
    values: &[f64],
    residuals: &[f64],
    rates: &[f64],
) -> Vec<f64> {
    let [a, b] = [values[0], values[1]];
    let mut entries = vec![1.0];
    for (t, &z) in residuals.iter().enumerate() {
        entries.push(diagonal([a, b], entries[t], if z.is_nan() { 1.0 } else { z }));
    }
    let mut found = vec![0.0; residuals.len()];
    let mut later = 0.0;
    for (t, &z) in residuals.iter().enumerate().rev() {
        if z.is_nan() {
            later *= a + b;
            continue;
        }
        found[t] = rates[t] * entries[t].sqrt() + later * 2.0 * a * z * entries[t];
        later = rates[t] * z / (2.0 * entries[t].sqrt()) + later * (a * z * z + b);
    }
    found
}

impl Recursion for PairSum {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        2
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        PairStep { coefficients: [values[0], values[1]], pair: self.pair }
    }
}

impl<R: Real> Step<R> for PairStep<R> {
    fn start(&self, state: &mut [R]) {
        state.fill(R::one());
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        for (k, i) in self.pair.into_iter().enumerate() {
            next[k] = diagonal(self.coefficients, state[k], row.values[i]);
        }
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        (state[0] * state[1]).sqrt() * (row.values[self.pair[0]] * row.values[self.pair[1]])
    }
}
