//! The sum of a recursion's log densities, with its exact derivatives.
//!
//! The step is *traced* once into an expression graph (`traced`). Each result, such as the
//! gradient, is one *pass* over the data, which is derived symbolically from that graph (`passes`),
//! compiled, and cached (`programs`).

mod passes;
mod programs;
mod traced;

use std::rc::Rc;

use crate::erased::Runnable;
use crate::machine::Memory;
use crate::{Recursion, Rows};

use passes::Job;
use programs::Programs;
use traced::{Taylor, Trace, upper_triangle};

/// Newton's method on the path of a state has converged when the squared step is this share of the
/// squared path. Convergence is quadratic, so the relative error that remains is about this share
/// too.
const PATH_TOLERANCE: f64 = 1e-12;
/// [`PATH_TOLERANCE`] in the [coarse mode](Likelihood::set_coarse).
const COARSE_PATH_TOLERANCE: f64 = 1e-6;
/// Below this squared size, the squares of a path's steps may have underflowed.
const SMALLEST_PATH: f64 = 1e-280;
/// This many vectorised passes cost about as much as the plain loop.
const MOST_REFINEMENTS: usize = 10;

/// A log-likelihood and its derivatives. Call [`value`](Self::value) first: the other methods refer
/// to the point that it was last given. Square matrices are returned row by row. The
/// [crate's front page](crate) has an example.
pub struct Likelihood<'a> {
    model: Box<dyn Runnable + 'a>,
    rows: &'a Rows,
    step: Compiled,
    /// The step with its conditional information, compiled when that is first asked for.
    with_information: Option<Compiled>,
    /// The sums over the data that the step depends on, and the Taylor polynomial that stands for
    /// each.
    sums: Vec<Likelihood<'a>>,
    taylors: Vec<Taylor>,
    /// The memory's inputs are the parameters, the adjoint of the first state, and then each sum's
    /// Taylor terms.
    memory: Memory,
    /// Whether the step is linear in the state, so that the value pass finds the states itself.
    is_linear: bool,
    /// Whether the stored states are those of an earlier, valid point.
    has_path: bool,
    gradient: Vec<f64>,
    has_gradient: bool,
    /// In the [coarse mode](Self::set_coarse), whether each parameter is held.
    is_held: Option<Vec<bool>>,
}

/// Compiled passes, which other likelihoods may share, with this likelihood's values of their
/// constants.
struct Compiled {
    programs: Rc<Programs>,
    givens: Vec<f64>,
}

impl Compiled {
    fn new(trace: Trace) -> Self {
        Self { givens: trace.graph.givens(), programs: Programs::of(trace) }
    }

    fn run<'m>(&self, job: Job, rows: &Rows, memory: &'m mut Memory) -> &'m [f64] {
        self.programs.sweep(job).run(rows, &self.givens, memory);
        &memory.outputs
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
        Self::from_boxed(Box::new(model), rows, sums)
    }

    fn from_boxed(
        model: Box<dyn Runnable + 'a>,
        rows: &'a Rows,
        sums: Vec<Likelihood<'a>>,
    ) -> Self {
        let mut inputs = model.parameter_count() + model.state_count();
        let mut taylors = Vec::new();
        for sum in &sums {
            let taylor = Taylor { used: sum.trace().used_parameters(), first_input: inputs };
            inputs += taylor.terms();
            taylors.push(taylor);
        }
        let trace = Trace::new(&*model, rows, &taylors, false)
            .unwrap_or_else(|| unreachable!("only the information can be absent"));
        Self {
            memory: Memory::new(rows, inputs, model.state_count()),
            model,
            rows,
            is_linear: trace.is_linear(),
            step: Compiled::new(trace),
            with_information: None,
            sums,
            taylors,
            has_path: false,
            gradient: Vec::new(),
            has_gradient: false,
            is_held: None,
        }
    }

    fn trace(&self) -> &Trace {
        &self.step.programs.trace
    }

    fn run(&mut self, job: Job) -> &[f64] {
        let is_held = self.is_held.as_ref().filter(|_| matches!(job, Job::Gradient | Job::Hessian));
        let Some(is_held) = is_held else { return self.step.run(job, self.rows, &mut self.memory) };
        let sweep = self.step.programs.partial_sweep(job, is_held);
        sweep.run(self.rows, &self.step.givens, &mut self.memory);
        &self.memory.outputs
    }

    /// Turns the coarse mode on, or with `None` off. In that mode values are good to a few digits,
    /// and the gradient and the Hessian are zero along each held parameter. Call
    /// [`value`](Self::value) next.
    #[doc(hidden)]
    pub fn set_coarse(&mut self, is_held: Option<&[bool]>) {
        self.is_held = is_held.map(<[bool]>::to_vec);
    }

    /// Whether all these parameters are held, so that no derivative along them is needed.
    fn holds_all(is_held: &Option<Vec<bool>>, parameters: &[usize]) -> bool {
        parameters.iter().all(|&i| is_held.as_ref().is_some_and(|is_held| is_held[i]))
    }

    /// The number of parameters.
    pub fn parameters(&self) -> usize {
        self.trace().parameters.len()
    }

    /// The sum at `parameters`. It is not finite where the model is undefined, or if the number of
    /// parameters is wrong.
    pub fn value(&mut self, parameters: &[f64]) -> f64 {
        if parameters.len() != self.parameters() {
            return f64::NAN;
        }
        self.has_gradient = false;
        self.memory.inputs.fill(0.0);
        self.memory.inputs[..parameters.len()].copy_from_slice(parameters);
        for (sum, taylor) in self.sums.iter_mut().zip(&self.taylors) {
            self.memory.inputs[taylor.first_input] = sum.value(parameters);
        }
        if !self.is_linear && !self.refine_path() {
            self.model.store_states(parameters, &self.statistics(), self.rows, &self.memory.paths);
        }
        let value = self.run(Job::Value)[0];
        self.has_path = value.is_finite();
        value
    }

    /// Tries to find the path of a single state by Newton's method, from the previous parameters' path
    /// or else from a constant one. A few vectorised passes are cheaper than one loop in which every
    /// step waits for an exponential.
    fn refine_path(&mut self) -> bool {
        if self.trace().states.len() != 1 {
            return false;
        }
        if !self.has_path {
            let first = self.run(Job::Start)[0];
            for path in &mut self.memory.paths {
                path.column_mut(0).fill(first.into());
            }
        }
        // The last two squared steps. A step must be below the older one, since the first steps
        // from a poor path may grow before they shrink.
        let mut earlier = [f64::MAX; 2];
        let tolerance = if self.is_held.is_some() { COARSE_PATH_TOLERANCE } else { PATH_TOLERANCE };
        for _ in 0..MOST_REFINEMENTS {
            let was_zero = self.has_zero_path();
            let &[step, size] = self.run(Job::Refinement) else { return false };
            if !(step < earlier[0] && size.is_finite()) {
                return false;
            }
            let is_close = step < tolerance * size && size > SMALLEST_PATH;
            if is_close || (was_zero && self.has_zero_path()) {
                return true;
            }
            earlier = [earlier[1], step];
        }
        false
    }

    /// Whether the first state is zero on every row, as it is when all coefficients of the shocks
    /// are zero.
    fn has_zero_path(&self) -> bool {
        let mut paths = self.memory.paths.iter().zip(&self.rows.tables);
        paths.all(|(path, table)| path.column(0)[..table.length].iter().all(|x| x.get() == 0.0))
    }

    /// The totals of the sums that the model depends on.
    pub fn statistics(&self) -> Vec<f64> {
        self.taylors.iter().map(|taylor| self.memory.inputs[taylor.first_input]).collect()
    }

    /// The path of each entry of the state: its value before each row, in time order.
    #[doc(hidden)]
    pub fn states(&self) -> Vec<Vec<f64>> {
        let path = |state: usize| {
            let mut path = Vec::with_capacity(self.rows.len());
            for run in &self.rows.runs {
                let column = self.memory.paths[run.table].column(2 * state);
                path.extend(column[run.first..][..run.length].iter().map(|cell| cell.get()));
            }
            path
        };
        (0..self.trace().states.len()).map(path).collect()
    }

    /// The mean over the rows of ln |dx′/dx|, if the recursion has a single state.
    #[doc(hidden)]
    pub fn lyapunov_exponent(&mut self) -> Option<f64> {
        let is_single = self.trace().states.len() == 1;
        is_single.then(|| self.run(Job::Contraction)[0] / self.rows.len() as f64)
    }

    /// Finds the adjoints and the gradient, which every other derivative needs.
    fn differentiate(&mut self) {
        if self.has_gradient {
            return;
        }
        for (sum, Taylor { used, first_input }) in self.sums.iter_mut().zip(&self.taylors) {
            if Self::holds_all(&self.is_held, used) {
                continue;
            }
            for (input, &i) in self.memory.inputs[first_input + 1..].iter_mut().zip(used) {
                sum.differentiate();
                *input = sum.gradient[i];
            }
        }
        self.run(Job::Gradient);
        self.gradient.clone_from(&self.memory.outputs);
        self.has_gradient = true;
    }

    /// The gradient, for the cost of a few values whatever the number of parameters.
    pub fn gradient(&mut self) -> Vec<f64> {
        self.differentiate();
        self.gradient.clone()
    }

    /// The Hessian's upper triangle.
    fn second_derivatives(&mut self) -> &[f64] {
        self.differentiate();
        for (sum, Taylor { used, first_input }) in self.sums.iter_mut().zip(&self.taylors) {
            if Self::holds_all(&self.is_held, used) {
                continue;
            }
            let triangle = sum.second_derivatives();
            let inputs = &mut self.memory.inputs[first_input + 1 + used.len()..];
            for (input, (i, j)) in inputs.iter_mut().zip(upper_triangle(used.len())) {
                *input = triangle[used[j] * (used[j] + 1) / 2 + used[i]];
            }
        }
        self.run(Job::Hessian)
    }

    /// The matrix of second derivatives.
    pub fn hessian(&mut self) -> Vec<f64> {
        symmetric(self.parameters(), self.second_derivatives())
    }

    /// The sum of the outer products of the rows' scores.
    pub fn outer_product(&mut self) -> Vec<f64> {
        self.differentiate();
        symmetric(self.parameters(), self.run(Job::OuterProduct))
    }

    /// The sum of the rows' conditional information, if the model gives it.
    pub fn information(&mut self) -> Option<Vec<f64>> {
        if self.with_information.is_none() {
            let trace = Trace::new(&*self.model, self.rows, &self.taylors, true)?;
            self.with_information = Some(Compiled::new(trace));
        }
        self.differentiate();
        let count = self.parameters();
        let step = self.with_information.as_ref()?;
        Some(symmetric(count, step.run(Job::Information, self.rows, &mut self.memory)))
    }

    /// Each row's score, one row after another.
    pub fn scores(&mut self) -> Vec<f64> {
        self.report(Job::Scores)
    }

    /// The derivatives of the sum with respect to each row's values, one row after another. The
    /// statistics are held constant.
    pub fn data_gradient(&mut self) -> Vec<f64> {
        self.report(Job::DataGradient)
    }

    fn report(&mut self, job: Job) -> Vec<f64> {
        self.differentiate();
        self.run(job);
        self.memory.take_reported(self.rows)
    }
}

/// The whole matrix, from its upper triangle.
fn symmetric(size: usize, triangle: &[f64]) -> Vec<f64> {
    let mut matrix = vec![0.0; size * size];
    for j in 0..size {
        for i in 0..=j {
            matrix[i * size + j] = triangle[j * (j + 1) / 2 + i];
            matrix[j * size + i] = matrix[i * size + j];
        }
    }
    matrix
}
