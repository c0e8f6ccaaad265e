//! Exact derivatives of a large step, from a graph that does not grow with the number of parameters.
//!
//! [`Likelihood`](crate::Likelihood) differentiates its graph once for each parameter, and vectorises over
//! the rows. Here the graph is differentiated once, in reverse, and run row by row. The Hessian comes from
//! running it with derivatives along a block of parameters in the SIMD lanes. What depends on the parameters
//! alone, such as R⁻¹, is computed once in each pass, and so is its part of the chain rule.

mod compile;
mod compiled;
mod machine;
mod passes;
mod record;

use std::ops::Range;

use crate::erased::Recordable;
use crate::trace::Id;
use crate::{Recursion, Rows};
use compile::Compiler;
pub use compiled::{Curvature, Taped};
use compiled::{Kind, Vector};
use passes::Run;
use record::Record;

/// The most parameters in a block. Their running sums fill half of AVX2's registers.
const WIDEST: usize = 32;

fn chosen(ids: &[Id], positions: &[usize]) -> Vec<Id> {
    positions.iter().map(|&at| ids[at]).collect()
}

impl Taped {
    /// Records a model whose step takes this number of `statistics`. Derivatives can also be taken
    /// with respect to the first `columns` columns of the data.
    pub fn new(model: &impl Recursion, statistics: usize, rows: &Rows, columns: usize) -> Self {
        Self::compile(model, statistics, rows, columns)
    }

    fn compile(model: &dyn Recordable, statistics: usize, rows: &Rows, columns: usize) -> Self {
        let record = Record::new(model, statistics, rows);
        let (is_active, moving) = record.activity(model.parameter_count());
        let all: Vec<usize> = (0..record.states.len()).collect();
        // A state that the parameters do not move may still carry the effect of the data.
        let followed = if columns + statistics > 0 { &all } else { &moving };
        let mut compiler = Compiler::new(&record, is_active);
        let vector = |compiler: &mut Compiler, values: &[Id], moving: &[Id]| Vector {
            values: compiler.slots(values),
            moving: compiler.slots(moving),
        };
        let as_state =
            |compiler: &mut Compiler, ids: &[Id]| vector(compiler, ids, &chosen(ids, &moving));
        let as_adjoint = |compiler: &mut Compiler, ids: &[Id]| {
            vector(compiler, &chosen(ids, followed), &chosen(ids, followed))
        };

        for &(total, sum) in record.formulas.iter().flat_map(|formulas| &formulas.additions) {
            compiler.overwrite(total, sum);
        }
        let mut kinds = Vec::new();
        for formulas in &record.formulas {
            let mut results = [
                &chosen(&formulas.adjoints, followed),
                &formulas.data_adjoints[..columns],
                &[formulas.log_density],
            ]
            .concat();
            results.extend(formulas.additions.iter().map(|addition| addition.1));
            kinds.push(Kind {
                advance: compiler.program(&formulas.next),
                forward: compiler.program(&[&formulas.next[..], &[formulas.log_density]].concat()),
                backward: compiler.program(&results),
                next: as_state(&mut compiler, &formulas.next),
                log_density: compiler.slot(formulas.log_density),
                adjoint: as_adjoint(&mut compiler, &formulas.adjoints),
                data_adjoints: compiler.slots(&formulas.data_adjoints[..columns]),
            });
        }

        let mut cells = Vec::with_capacity(rows.len() * rows.width);
        let mut kind_of_row = Vec::new();
        for run in &rows.runs {
            for t in run.first..run.first + run.length {
                cells.extend(
                    (0..rows.width).map(|i| rows.tables[run.table].columns.column(i)[t].get()),
                );
                kind_of_row.push(run.table);
            }
        }
        Self {
            parameters: model.parameter_count(),
            inputs: compiler.slots(&record.inputs),
            data: compiler.slots(&record.data),
            state: as_state(&mut compiler, &record.states),
            adjoint: as_adjoint(&mut compiler, &record.adjoints),
            start: as_state(&mut compiler, &record.start),
            gradient: compiler.slots(&record.gradient),
            conclusion: compiler.program(&record.gradient),
            // This is compiled last, because it computes what all the other programs read.
            preparation: compiler.preparation(),
            slots: compiler.len(),
            numbers: compiler.numbers,
            kinds,
            cells,
            kind_of_row,
        }
    }

    /// The sum of the log densities.
    pub fn value(&self, inputs: &[f64]) -> f64 {
        Run::<0>::new(self, inputs, 0..0).value()
    }

    /// The derivatives of the sum with respect to the inputs.
    pub fn gradient(&self, inputs: &[f64]) -> Vec<f64> {
        Run::<0>::new(self, inputs, 0..0).gradient()
    }

    /// Splits the parameters into blocks of about equal size. If there are several, their number is
    /// even, so that two threads can share them.
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let count = match self.parameters.div_ceil(WIDEST) {
            few @ (0 | 1) => few,
            more => more.next_multiple_of(2),
        };
        (0..count).map(|k| k * self.parameters / count..(k + 1) * self.parameters / count).collect()
    }

    /// The derivatives with respect to one of the [blocks](Self::blocks). `of_data` is called for
    /// each value of the data with its row, its column, and the cross derivatives of the sum with
    /// respect to that value and each parameter of the block.
    pub fn curvature(
        &self,
        inputs: &[f64],
        block: Range<usize>,
        of_data: &mut dyn FnMut(usize, usize, &[f64]),
    ) -> Curvature {
        match block.len() {
            count @ ..=4 => Run::<4>::new(self, inputs, block).curvature(count, of_data),
            count @ ..=12 => Run::<12>::new(self, inputs, block).curvature(count, of_data),
            count @ ..=20 => Run::<20>::new(self, inputs, block).curvature(count, of_data),
            count @ ..=24 => Run::<24>::new(self, inputs, block).curvature(count, of_data),
            count => Run::<WIDEST>::new(self, inputs, block).curvature(count, of_data),
        }
    }
}
