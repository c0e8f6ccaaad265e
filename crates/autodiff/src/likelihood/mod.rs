//! The sum of a recursion's log densities, with its exact derivatives.

mod passes;
mod traced;

use std::cell::OnceCell;

use crate::machine::{Columns, Memory, Pass, Sweep};
use crate::trace::{Graph, Source, Var};
use crate::{Real, Recursion, Rows};
use passes::{Calculus, upper_triangle};
use traced::{Leaves, Model};

/// A log-likelihood and its derivatives. Call [`value`](Self::value) first: the other methods refer
/// to the point that it was last given. Square matrices are returned row by row. The
/// [crate's front page](crate) has an example.
pub struct Likelihood<'a> {
    model: Box<dyn Model + 'a>,
    calculus: Calculus<'a>,
    statistics: Vec<Statistic<'a>>,
    /// Its inputs are the parameters, the first adjoint, and then each statistic's Taylor terms.
    memory: Memory,
    /// Each is compiled when it is first needed.
    sweeps: [OnceCell<Sweep>; 9],
    is_linear: bool,
    /// Whether the stored states are those of an earlier, valid point.
    has_path: bool,
    gradient: Option<Vec<f64>>,
}

#[derive(Clone, Copy)]
enum Job {
    Refinement,
    Value,
    Gradient,
    Hessian,
    OuterProduct,
    Information,
    Scores,
    DataGradient,
    Contraction,
}

/// A sum over the data that the step depends on. The step sees its second-order Taylor polynomial
/// at the current point, which has the same first and second derivatives.
struct Statistic<'a> {
    sum: Likelihood<'a>,
    used: Vec<usize>,
    /// The input that holds the value. The gradient and the Hessian's upper triangle follow it.
    first_input: usize,
}

impl Statistic<'_> {
    fn terms(&self) -> usize {
        (self.used.len() + 1) * (self.used.len() + 2) / 2
    }

    fn polynomial<'g>(&self, graph: &'g Graph) -> Var<'g> {
        let input = |i| Var::Node(graph, graph.input(i));
        let shifts: Vec<Var> = self.used.iter().map(|&i| input(i) - input(i).frozen()).collect();
        let squares = upper_triangle(shifts.len())
            .map(|(i, j)| shifts[i] * shifts[j] * if i == j { 0.5 } else { 1.0 });
        let monomials = [Var::one()].into_iter().chain(shifts.iter().copied()).chain(squares);
        crate::sum(monomials.zip(self.first_input..).map(|(monomial, i)| monomial * input(i)))
    }
}

impl<'a> Likelihood<'a> {
    /// Traces the model's step.
    pub fn new(model: impl Recursion + 'a, rows: &'a Rows) -> Self {
        Self::with_statistics(model, rows, Vec::new())
    }

    /// For a model that depends on sums over the sample, such as the residual variance that starts
    /// a GARCH recursion. Each sum takes the same parameters, and is differentiated with the model.
    pub fn with_statistics(
        model: impl Recursion + 'a,
        rows: &'a Rows,
        sums: Vec<Likelihood<'a>>,
    ) -> Self {
        let (parameters, states) = (model.parameters(), model.states());
        Self::trace(Box::new(model), parameters, states, rows, sums)
    }

    fn trace(
        model: Box<dyn Model + 'a>,
        count: usize,
        states: usize,
        rows: &'a Rows,
        sums: Vec<Self>,
    ) -> Self {
        let graph = Graph::new();
        let mut inputs = count + states;
        let mut statistics = Vec::new();
        for sum in sums {
            let statistic =
                Statistic { used: sum.calculus.used_parameters(), sum, first_input: inputs };
            inputs += statistic.terms();
            statistics.push(statistic);
        }
        let leaves = Leaves {
            parameters: (0..count).map(|i| graph.input(i)).collect(),
            statistics: statistics
                .iter()
                .map(|statistic| statistic.polynomial(&graph).id(&graph))
                .collect(),
            states: Leaves::columns(&graph, states, Source::State),
            data: Leaves::columns(&graph, rows.width, Source::Data),
        };
        let (start, formulas) = model.trace(&graph, &leaves, rows);
        let first_adjoint = (count..count + states).map(|i| graph.input(i)).collect();
        let (transitions, slopes) = Default::default();
        let calculus =
            Calculus { graph, rows, leaves, start, formulas, first_adjoint, transitions, slopes };
        let mut memory = Memory::default();
        memory.inputs = vec![0.0; inputs];
        memory.paths =
            rows.tables.iter().map(|table| Columns::new(2 * states, table.length)).collect();
        let is_linear = calculus.is_linear();
        Self {
            model,
            calculus,
            statistics,
            memory,
            sweeps: Default::default(),
            is_linear,
            has_path: false,
            gradient: None,
        }
    }

    /// The number of parameters.
    pub fn parameters(&self) -> usize {
        self.calculus.leaves.parameters.len()
    }

    /// The sum at `parameters`. It is not finite where the model is undefined, or if the number of
    /// parameters is wrong.
    pub fn value(&mut self, parameters: &[f64]) -> f64 {
        if parameters.len() != self.parameters() {
            return f64::NAN;
        }
        self.gradient = None;
        self.memory.inputs.fill(0.0);
        self.memory.inputs[..parameters.len()].copy_from_slice(parameters);
        for statistic in &mut self.statistics {
            self.memory.inputs[statistic.first_input] = statistic.sum.value(parameters);
        }
        if !self.is_linear && !self.refine_path() {
            self.model.store_states(
                parameters,
                &self.statistics(),
                self.calculus.rows,
                &self.memory.paths,
            );
        }
        let value = self.run(Job::Value, Calculus::value)[0];
        self.has_path = value.is_finite();
        value
    }

    /// Tries to move the stored path to the current parameters by Newton's method. A few vectorised
    /// passes are cheaper than one loop in which every step waits for an exponential.
    fn refine_path(&mut self) -> bool {
        if !self.has_path || self.calculus.start.len() != 1 {
            return false;
        }
        let mut limit = 0.3;
        loop {
            let outputs = self.run(Job::Refinement, Calculus::refinement);
            let change = outputs[0] / outputs[1];
            if change.is_nan() || change > limit || !outputs[1].is_normal() {
                return false;
            }
            self.memory.paths.iter().for_each(|path| {
                path.column(0).iter().zip(path.column(1)).for_each(|(x, new)| x.set(new.get()))
            });
            // The error that is left is about the square of this step.
            if change < 1e-12 {
                return true;
            }
            limit = 0.1 * change;
        }
    }

    /// The totals of the sums that the model depends on.
    pub fn statistics(&self) -> Vec<f64> {
        self.statistics.iter().map(|statistic| self.memory.inputs[statistic.first_input]).collect()
    }

    /// For each entry of the state, the value that meets each row, in time order.
    #[doc(hidden)]
    pub fn states(&self) -> Vec<Vec<f64>> {
        let rows = self.calculus.rows;
        let path = |state: usize| {
            let mut path = Vec::with_capacity(rows.len());
            let mut done = vec![0; rows.tables.len()];
            for &(table, length) in &rows.runs {
                let cells = &self.memory.paths[table].column(2 * state)[done[table]..][..length];
                path.extend(cells.iter().map(|cell| cell.get()));
                done[table] += length;
            }
            path
        };
        (0..self.calculus.start.len()).map(path).collect()
    }

    /// The mean over the rows of ln |dx′/dx|, if the recursion has a single state.
    #[doc(hidden)]
    pub fn lyapunov_exponent(&mut self) -> Option<f64> {
        let rows = self.calculus.rows.len() as f64;
        (self.calculus.start.len() == 1)
            .then(|| self.run(Job::Contraction, Calculus::contraction)[0] / rows)
    }

    /// The gradient, for the cost of a few values whatever the number of parameters.
    pub fn gradient(&mut self) -> Vec<f64> {
        if let Some(gradient) = &self.gradient {
            return gradient.clone();
        }
        for statistic in self.statistics.iter_mut().filter(|statistic| !statistic.used.is_empty()) {
            let gradient = statistic.sum.gradient();
            let inputs = &mut self.memory.inputs[statistic.first_input + 1..];
            inputs.iter_mut().zip(&statistic.used).for_each(|(input, &i)| *input = gradient[i]);
        }
        let gradient = self.run(Job::Gradient, Calculus::gradient);
        self.gradient.insert(gradient).clone()
    }

    /// The matrix of second derivatives.
    pub fn hessian(&mut self) -> Vec<f64> {
        self.gradient();
        let count = self.parameters();
        for Statistic { sum, used, first_input } in
            self.statistics.iter_mut().filter(|s| !s.used.is_empty())
        {
            let hessian = sum.hessian();
            let inputs = self.memory.inputs[*first_input + 1 + used.len()..].iter_mut();
            inputs
                .zip(upper_triangle(used.len()))
                .for_each(|(input, (i, j))| *input = hessian[used[i] * count + used[j]]);
        }
        self.symmetric(Job::Hessian, Calculus::hessian)
    }

    /// The sum of the outer products of the rows' scores.
    pub fn outer_product(&mut self) -> Vec<f64> {
        self.symmetric(Job::OuterProduct, Calculus::outer_product)
    }

    /// The sum of the rows' conditional information, if the model gives it.
    pub fn information(&mut self) -> Option<Vec<f64>> {
        let Calculus { graph, leaves, rows, .. } = &self.calculus;
        let tables = self.model.trace_information(graph, leaves, rows)?;
        Some(self.symmetric(Job::Information, |calculus| calculus.information(&tables)))
    }

    /// Each row's score, one row after another.
    pub fn scores(&mut self) -> Vec<f64> {
        self.gradient();
        self.run(Job::Scores, Calculus::scores);
        self.memory.take_reported(self.calculus.rows)
    }

    /// The derivatives of the sum with respect to each row's values, one row after another. The
    /// statistics are held constant.
    pub fn data_gradient(&mut self) -> Vec<f64> {
        self.gradient();
        self.run(Job::DataGradient, Calculus::data_gradient);
        self.memory.take_reported(self.calculus.rows)
    }

    fn symmetric(&mut self, job: Job, pass: impl FnOnce(&Calculus<'a>) -> Pass) -> Vec<f64> {
        self.gradient();
        let count = self.parameters();
        let mut matrix = vec![0.0; count * count];
        for (value, (i, j)) in self.run(job, pass).into_iter().zip(upper_triangle(count)) {
            (matrix[i * count + j], matrix[j * count + i]) = (value, value);
        }
        matrix
    }

    fn run(&mut self, job: Job, pass: impl FnOnce(&Calculus<'a>) -> Pass) -> Vec<f64> {
        let (calculus, memory) = (&self.calculus, &mut self.memory);
        let sweep = self.sweeps[job as usize]
            .get_or_init(|| Sweep::new(&calculus.graph, calculus.rows, pass(calculus)));
        sweep.run(calculus.rows, memory);
        if let Job::Gradient = job {
            memory.inputs[calculus.leaves.parameters.len()..][..memory.carry.len()]
                .copy_from_slice(&memory.carry);
        }
        sweep.outputs(memory)
    }
}
