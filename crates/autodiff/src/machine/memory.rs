//! What the passes of one likelihood read and write.

use super::linear::RareSteps;
use crate::Rows;
use crate::columns::Columns;

#[derive(Debug, Default)]
pub(crate) struct Memory {
    /// The value of each of the graph's inputs.
    pub(crate) inputs: Vec<f64>,
    /// States and adjoints, interleaved, for each table.
    pub(crate) paths: Vec<Columns>,
    /// The recursion's last values.
    pub(crate) carry: Vec<f64>,
    /// The last pass's outputs.
    pub(crate) outputs: Vec<f64>,
    /// The reported values of each table, row by row.
    pub(super) reported: Vec<Vec<f64>>,
    /// The value of each scalar node.
    pub(super) scalars: Vec<f64>,
    /// The scratch columns of each table.
    pub(super) scratch: Vec<Columns>,
    /// Working space for recursions in several variables.
    pub(super) work: Vec<f64>,
    pub(super) rare: RareSteps,
}

impl Memory {
    pub(crate) fn new(rows: &Rows, inputs: usize, states: usize) -> Self {
        let tables = rows.tables.iter();
        Self {
            inputs: vec![0.0; inputs],
            paths: tables.clone().map(|table| Columns::new(2 * states, table.length)).collect(),
            scratch: tables.map(|_| Columns::default()).collect(),
            ..Self::default()
        }
    }

    /// What the last pass reported, row by row in time order.
    pub(crate) fn take_reported(&mut self, rows: &Rows) -> Vec<f64> {
        let mut reported = std::mem::take(&mut self.reported);
        if reported.len() <= 1 {
            return reported.pop().unwrap_or_default();
        }
        let width = reported.iter().map(Vec::len).sum::<usize>() / rows.len().max(1);
        let mut all = Vec::with_capacity(width * rows.len());
        for run in &rows.runs {
            all.extend(&reported[run.table][run.first * width..][..run.length * width]);
        }
        all
    }
}
