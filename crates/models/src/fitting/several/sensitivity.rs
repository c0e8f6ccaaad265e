//! How the second step's gradient depends on the residuals that the first step gives it.

use std::marker::PhantomData;

use autodiff::{Dual, Likelihood, Real, Recursion, Row, Rows, Step};
use filters::several::Joint;

use crate::process::{JointModel, Panel};

/// The derivative of a model's log-likelihood along one direction, as a recursion of its own. Its state
/// is the model's, followed by that state's derivative.
struct Directional<'a, D> {
    panel: &'a Panel,
    values: &'a [f64],
    direction: &'a [f64],
    model: PhantomData<D>,
}

struct Slope<F>(F);

impl<D: JointModel> Recursion for Directional<'_, D> {
    fn parameters(&self) -> usize {
        0
    }

    fn states(&self) -> usize {
        2 * D::filter(self.panel, self.values, &[]).states()
    }

    fn step<R: Real>(&self, _: &[R], _: &[R]) -> impl Step<R> {
        let values: Vec<Dual<R>> = self
            .values
            .iter()
            .zip(self.direction)
            .map(|(&x, &rate)| Dual::new(x.into(), rate.into()))
            .collect();
        Slope(D::filter(self.panel, &values, &[]))
    }
}

fn join<R: Real>(state: &[R]) -> Vec<Dual<R>> {
    state.iter().zip(&state[state.len() / 2..]).map(|(&x, &rate)| Dual::new(x, rate)).collect()
}

fn split<R: Real>(duals: &[Dual<R>], state: &mut [R]) {
    duals
        .iter()
        .enumerate()
        .for_each(|(i, x)| (state[i], state[duals.len() + i]) = (x.value(), x.slope()));
}

fn still<R: Real>(row: Row<R>) -> Vec<Dual<R>> {
    row.values.iter().map(|&x| Dual::new(x, R::zero())).collect()
}

impl<R: Real, F: Step<Dual<R>>> Step<R> for Slope<F> {
    fn start(&self, state: &mut [R]) {
        let mut first = join(state);
        self.0.start(&mut first);
        split(&first, state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let (state, mut after) = (join(state), join(next));
        self.0.advance(&state, Row { kind: 0, values: &still(row) }, &mut after);
        split(&after, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.0.log_density(&join(state), Row { kind: 0, values: &still(row) }).slope()
    }
}

/// For each row and series, the second derivative of the log-likelihood with respect to that value
/// and along the direction. Targets count as known.
pub(super) fn mixed_derivatives<D: JointModel>(
    panel: &Panel,
    rows: &Rows,
    values: &[f64],
    direction: &[f64],
) -> Vec<f64> {
    let mut slope =
        Likelihood::new(Directional::<D> { panel, values, direction, model: PhantomData }, rows);
    slope.value(&[]);
    slope.data_gradient()
}
