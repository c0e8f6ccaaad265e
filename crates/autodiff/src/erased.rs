//! A [`Recursion`] as a trait object.
//!
//! Everything that is generic over the model is compiled again for each model. So the engines take
//! these traits, and a model compiles only its own step and the few lines in this file.

use crate::columns::Columns;
use crate::trace::Var;
use crate::{Recursion, Row, Rows, Step};

/// A recursion whose step can be recorded in an expression graph.
pub(crate) trait Recordable {
    fn parameter_count(&self) -> usize;

    fn state_count(&self) -> usize;

    /// Builds the step at these parameters, and lends it to `record`.
    fn with_step<'g>(
        &self,
        parameters: &[Var<'g>],
        statistics: &[Var<'g>],
        record: &mut dyn FnMut(&dyn Step<Var<'g>>),
    );
}

impl<M: Recursion> Recordable for M {
    fn parameter_count(&self) -> usize {
        self.parameters()
    }

    fn state_count(&self) -> usize {
        self.states()
    }

    fn with_step<'g>(
        &self,
        parameters: &[Var<'g>],
        statistics: &[Var<'g>],
        record: &mut dyn FnMut(&dyn Step<Var<'g>>),
    ) {
        let parameters = self.reparametrise(parameters);
        record(&self.step(&parameters, statistics));
    }
}

/// A recursion that can also be run on plain numbers.
pub(crate) trait Runnable: Recordable {
    /// Runs the recursion as a plain loop, and stores each row's state in `paths`.
    fn store_states(&self, parameters: &[f64], statistics: &[f64], rows: &Rows, paths: &[Columns]);
}

impl<M: Recursion> Runnable for M {
    fn store_states(&self, parameters: &[f64], statistics: &[f64], rows: &Rows, paths: &[Columns]) {
        let parameters = self.reparametrise(parameters);
        run_and_store(&self.step(&parameters, statistics), self.states(), rows, paths);
    }
}

/// This loop is hot, so it is generic. Models with the same type of step share one copy.
#[inline(never)]
fn run_and_store(step: &impl Step<f64>, states: usize, rows: &Rows, paths: &[Columns]) {
    let mut state = vec![0.0; states];
    let mut next = vec![0.0; states];
    let mut values = vec![0.0; rows.width];
    step.start(&mut state);
    for run in &rows.runs {
        let table = &rows.tables[run.table];
        let path = &paths[run.table];
        for t in run.first..run.first + run.length {
            for (i, value) in values.iter_mut().enumerate() {
                *value = table.columns.column(i)[t].get();
            }
            for (i, &x) in state.iter().enumerate() {
                path.column(2 * i)[t].set(x);
            }
            step.advance(&state, Row { kind: table.kind, values: &values }, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
    }
}
