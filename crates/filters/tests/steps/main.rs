//! The recursions on their own, with no optimiser and no model around them.

mod derivatives;
mod gaps;
mod multivariate;
mod univariate;
mod whole_samples;

use filters::{Row, Step};

fn after(step: &impl Step<f64>, state: &[f64], kind: usize, values: &[f64]) -> Vec<f64> {
    let mut next = vec![0.0; state.len()];
    step.advance(state, Row { kind, values }, &mut next);
    next
}

#[track_caller]
fn same(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    assert!(found.iter().zip(expected).all(is_near), "{found:?} against {expected:?}");
}
