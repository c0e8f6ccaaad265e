//! A [`Recursion`] without its generic methods.

use super::traced::{Taylor, Trace};
use crate::columns::Columns;
use crate::{Recursion, Row, Rows, Step};

pub(super) trait Model {
    /// The step with its information, if the model has one.
    fn trace_information(&self, rows: &Rows, statistics: &[Taylor]) -> Option<Trace>;

    /// Runs the recursion as a plain loop, and stores each row's state.
    fn store_states(&self, parameters: &[f64], statistics: &[f64], rows: &Rows, paths: &[Columns]);
}

impl<M: Recursion> Model for M {
    fn trace_information(&self, rows: &Rows, statistics: &[Taylor]) -> Option<Trace> {
        Trace::new(self, rows, statistics, true)
    }

    fn store_states(&self, parameters: &[f64], statistics: &[f64], rows: &Rows, paths: &[Columns]) {
        let parameters = self.reparametrise(parameters);
        let step = self.step(&parameters, statistics);
        let mut state = vec![0.0; self.states()];
        let mut next = state.clone();
        let mut values = vec![0.0; rows.width];
        step.start(&mut state);
        for run in &rows.runs {
            let (table, path) = (&rows.tables[run.table], &paths[run.table]);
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
}
