//! A model's step as a graph, and the plain loop for steps that are not linear in the state.

use crate::machine::Columns;
use crate::trace::{Graph, Id, Source, Var};
use crate::{Information, Real, Recursion, Row, Rows, Step};

/// The leaves of the graph.
pub(super) struct Leaves {
    pub(super) parameters: Vec<Id>,
    pub(super) statistics: Vec<Id>,
    pub(super) states: Vec<Id>,
    pub(super) data: Vec<Id>,
}

impl Leaves {
    pub(super) fn columns(graph: &Graph, count: usize, source: fn(u32) -> Source) -> Vec<Id> {
        (0..count as u32).map(|i| graph.column(source(i))).collect()
    }
}

/// The step for one kind of row.
pub(super) struct Formulas {
    pub(super) next: Vec<Id>,
    pub(super) log_density: Id,
}

/// A [`Recursion`] without its generic methods.
pub(super) trait Model {
    /// The first state, and the formulas for each table.
    fn trace(&self, graph: &Graph, leaves: &Leaves, rows: &Rows) -> (Vec<Id>, Vec<Formulas>);

    fn trace_information(
        &self,
        graph: &Graph,
        leaves: &Leaves,
        rows: &Rows,
    ) -> Option<Vec<Information<Id>>>;

    /// Runs the recursion, and stores each row's state.
    fn store_states(&self, parameters: &[f64], statistics: &[f64], rows: &Rows, paths: &[Columns]);
}

impl<M: Recursion> Model for M {
    fn trace(&self, graph: &Graph, leaves: &Leaves, rows: &Rows) -> (Vec<Id>, Vec<Formulas>) {
        let ids = |vars: Vec<Var>| vars.into_iter().map(|var| var.id(graph)).collect();
        let (parameters, statistics) =
            (Var::all(graph, &leaves.parameters), Var::all(graph, &leaves.statistics));
        let (state, values) = (Var::all(graph, &leaves.states), Var::all(graph, &leaves.data));
        let parameters = self.reparametrise(&parameters);
        let step = self.step(&parameters, &statistics);
        let mut start = vec![Var::zero(); state.len()];
        step.start(&mut start);
        let formulas = rows.tables.iter().map(|table| {
            let (row, mut next) =
                (Row { kind: table.kind, values: &values }, vec![Var::zero(); state.len()]);
            step.advance(&state, row, &mut next);
            Formulas { next: ids(next), log_density: step.log_density(&state, row).id(graph) }
        });
        (ids(start), formulas.collect())
    }

    fn trace_information(
        &self,
        graph: &Graph,
        leaves: &Leaves,
        rows: &Rows,
    ) -> Option<Vec<Information<Id>>> {
        let (parameters, statistics) =
            (Var::all(graph, &leaves.parameters), Var::all(graph, &leaves.statistics));
        let (state, values) = (Var::all(graph, &leaves.states), Var::all(graph, &leaves.data));
        let parameters = self.reparametrise(&parameters);
        let step = self.step(&parameters, &statistics);
        let informations = rows.tables.iter().map(|table| {
            let Information { quantities, weights } =
                step.information(&state, Row { kind: table.kind, values: &values })?;
            Some(Information {
                quantities: quantities.into_iter().map(|quantity| quantity.id(graph)).collect(),
                weights: weights
                    .into_iter()
                    .map(|(i, j, weight)| (i, j, weight.id(graph)))
                    .collect(),
            })
        });
        informations.collect()
    }

    fn store_states(&self, parameters: &[f64], statistics: &[f64], rows: &Rows, paths: &[Columns]) {
        let parameters = self.reparametrise(parameters);
        let step = self.step(&parameters, statistics);
        let (mut state, mut next) = (vec![0.0; self.states()], vec![0.0; self.states()]);
        let (mut values, mut done) = (vec![0.0; rows.width], vec![0; rows.tables.len()]);
        step.start(&mut state);
        for &(index, length) in &rows.runs {
            let (table, path) = (&rows.tables[index], &paths[index]);
            for t in done[index]..done[index] + length {
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(i, value)| *value = table.columns.column(i)[t].get());
                state.iter().enumerate().for_each(|(i, &x)| path.column(2 * i)[t].set(x));
                step.advance(&state, Row { kind: table.kind, values: &values }, &mut next);
                std::mem::swap(&mut state, &mut next);
            }
            done[index] += length;
        }
    }
}
