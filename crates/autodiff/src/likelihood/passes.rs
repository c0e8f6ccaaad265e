//! The calculus: what each pass over the data computes.
//!
//! Let the next state be x′ = F(x, θ), and a row's term ℓ(x, θ). A prime marks the next row's
//! value, and a subscript a partial derivative.
//!
//! - The *adjoint* a = ℓₓ + Fₓᵀa′ is the derivative of this and all later terms with respect to the
//!   state. It runs backwards in time.
//! - The *sensitivity* J′ = Fₓ J + F_θ is the derivative of the state with respect to the
//!   parameters. It runs forwards.
//!
//! With the Lagrangian L = ℓ + a′·F, the gradient is Σ L_θ and the Hessian is Σ [J; I]ᵀ ∇²L [J; I].
//! Each has one more term, for the dependence of the first state on the parameters.

use super::traced::{Formulas, Trace, upper_triangle};
use crate::machine::{Coefficient, Direction, Equation, Gram, Pass, Plan, Sweep};
use crate::trace::{Cone, Graph, Id, ONE, Source, ZERO};
use crate::{Function, Information};

/// How many levels of a sum are split into terms before it is totalled over the rows. See
/// [`Graph::total`].
const SPLIT_DEPTH: usize = 3;
/// From this many parameters, dense products are summed as one matrix product.
const GRAM_FROM: usize = 8;

/// The first of the inputs that stand for held parameters. No trace has this many inputs, so
/// nothing reads them.
const UNREAD_INPUTS: usize = 1 << 30;

/// What a pass computes. The method of [`Calculus`] with the same name describes each.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Job {
    Start,
    Refinement,
    Value,
    Contraction,
    Gradient,
    Hessian,
    OuterProduct,
    Information,
    Scores,
    DataGradient,
}

impl Job {
    pub(super) const COUNT: usize = Self::DataGradient as usize + 1;
}

/// Derives the passes from a trace.
pub(super) struct Calculus<'a> {
    trace: &'a Trace,
    /// A copy of the trace's graph, to which the derivatives are added.
    graph: Graph,
    /// The nodes that derivatives are taken with respect to. A held parameter is replaced by an
    /// input that nothing reads, so its derivatives vanish.
    parameters: Vec<Id>,
}

impl Calculus<'_> {
    pub(super) fn compile(trace: &Trace, job: Job, is_held: &[bool]) -> Sweep {
        let graph = trace.graph.clone();
        let mut parameters = trace.parameters.clone();
        for i in (0..is_held.len()).filter(|&i| is_held[i]) {
            parameters[i] = graph.input(UNREAD_INPUTS + i);
        }
        let calculus = Calculus { trace, graph, parameters };
        let pass = match job {
            Job::Start => Pass { outputs: trace.start.clone(), ..Pass::default() },
            Job::Refinement => calculus.refinement(),
            Job::Value => calculus.value(),
            Job::Contraction => calculus.contraction(),
            Job::Gradient => calculus.gradient(),
            Job::Hessian => calculus.hessian(),
            Job::OuterProduct => calculus.information(|formulas| Information {
                quantities: vec![formulas.log_density],
                weights: vec![(0, 0, ONE)],
            }),
            Job::Information => calculus.information(|formulas| Information {
                quantities: formulas.quantities.clone(),
                weights: formulas.weights.clone(),
            }),
            Job::Scores => calculus.scores(),
            Job::DataGradient => calculus.data_gradient(),
        };
        Sweep::new(&calculus.graph, pass)
    }

    /// The non-zero entries of Fₓ.
    fn transition(&self, formulas: &Formulas) -> Vec<Coefficient> {
        let partials = Cone::new(&self.graph, &formulas.next).partials(&self.trace.states);
        let mut entries = Vec::new();
        for (from, rates) in partials.into_iter().enumerate() {
            let nonzero = rates.into_iter().enumerate().filter(|&(_, rate)| rate != ZERO);
            entries.extend(nonzero.map(|(to, value)| Coefficient { to, from, value }));
        }
        entries
    }

    fn adjoints(&self) -> Vec<Id> {
        self.graph.columns(self.trace.states.len(), Source::Adjoint)
    }

    /// The two terms of the Lagrangian, ℓ and a′·F.
    fn lagrangian(&self, formulas: &Formulas) -> Cone<'_> {
        let future = self.graph.dot(self.adjoints().into_iter().zip(formulas.next.iter().copied()));
        Cone::new(&self.graph, &[formulas.log_density, future])
    }

    /// The Lagrangian's derivatives: Lₓ, and then L_θ.
    fn slopes(&self, formulas: &Formulas) -> Vec<Id> {
        self.lagrangian(formulas).gradient(&self.trace.states, &self.parameters)
    }

    /// The gradient of a₁·x₁(θ). The inputs that follow the parameters hold a₁.
    fn start_slopes(&self) -> Vec<Id> {
        let parameters = &self.parameters;
        let start = &self.trace.start;
        let first_adjoint = (parameters.len()..).map(|i| self.graph.input(i));
        let term = self.graph.dot(start.iter().copied().zip(first_adjoint));
        Cone::new(&self.graph, &[term]).gradient(&[], parameters)
    }

    /// Adds the total of `id` over a table to `output`.
    fn accumulate(&self, output: &mut Id, table: usize, id: Id) {
        *output = self.graph.add(*output, self.graph.total(table, id, SPLIT_DEPTH));
    }

    /// Adds the totals of left[i]·right[j] over a table to the outputs, which are an upper triangle.
    fn accumulate_products(&self, pass: &mut Pass, table: usize, gram: Gram<Id>) {
        let Gram { left, right } = &gram;
        let zeros = left.iter().flatten().filter(|&&id| id == ZERO).count();
        if left.len() >= GRAM_FROM && 2 * zeros < left.len() * left[0].len() {
            pass.plans[table].gram = gram;
            return;
        }
        for (output, (i, j)) in pass.outputs.iter_mut().zip(upper_triangle(left.len())) {
            let pairs = left[i].iter().copied().zip(right[j].iter().copied());
            self.accumulate(output, table, self.graph.dot(pairs));
        }
    }

    /// The plan that computes the states of a table whose step is linear in them.
    fn linear_states(&self, formulas: &Formulas) -> Plan {
        let states = &self.trace.states;
        let intercepts = Cone::new(&self.graph, &formulas.next).at_zero_state();
        Plan {
            matrix: self.transition(formulas),
            equations: (0..states.len())
                .map(|s| Equation {
                    solution: 0,
                    state: s,
                    forcing: intercepts[s],
                    output: states[s],
                })
                .collect(),
            ..Plan::default()
        }
    }

    /// The sum of the terms. If the step is linear, the pass first computes the states.
    fn value(&self) -> Pass {
        let Trace { states, start, formulas, .. } = self.trace;
        let is_linear = self.trace.is_linear();
        let start = if is_linear { start.clone() } else { Vec::new() };
        let mut pass = Pass { states: states.len(), start, outputs: vec![ZERO], ..Pass::default() };
        for (table, formulas) in formulas.iter().enumerate() {
            self.accumulate(&mut pass.outputs[0], table, formulas.log_density);
            let plan = if is_linear { self.linear_states(formulas) } else { Plan::default() };
            pass.plans.push(plan);
        }
        pass
    }

    /// One Newton step on the whole path of a single state: F is linearised around the stored path,
    /// which the solution then replaces. The outputs are the squared step and the path's squared size,
    /// over the rows where F is not linear.
    fn refinement(&self) -> Pass {
        let graph = &self.graph;
        let old = self.trace.states[0];
        let new = graph.column(Source::Sensitivity(0));
        let minus = |a: Id, b: Id| graph.add(a, graph.mul(graph.constant(-1.0), b));
        let start = self.trace.start.clone();
        let mut pass = Pass { states: 1, start, outputs: vec![ZERO; 2], ..Pass::default() };
        for (table, formulas) in self.trace.formulas.iter().enumerate() {
            if formulas.is_linear(graph) {
                pass.plans.push(self.linear_states(formulas));
                continue;
            }
            let matrix = self.transition(formulas);
            let tangent = graph.dot(matrix.iter().map(|entry| (entry.value, old)));
            let forcing = minus(formulas.next[0], tangent);
            let equations = vec![Equation { solution: 0, state: 0, forcing, output: new }];
            pass.plans.push(Plan {
                matrix,
                equations,
                copies: vec![(new, old)],
                ..Plan::default()
            });
            let step = minus(new, old);
            self.accumulate(&mut pass.outputs[0], table, graph.mul(step, step));
            self.accumulate(&mut pass.outputs[1], table, graph.mul(new, new));
        }
        pass
    }

    /// Σ ln |Fₓ|, for a single state.
    fn contraction(&self) -> Pass {
        let mut pass = Pass { outputs: vec![ZERO], ..Pass::default() };
        for (table, formulas) in self.trace.formulas.iter().enumerate() {
            let slope = self.transition(formulas).first().map_or(ZERO, |entry| entry.value);
            let term = self.graph.apply(Function::Ln, self.graph.apply(Function::Abs, slope));
            self.accumulate(&mut pass.outputs[0], table, term);
            pass.plans.push(Plan::default());
        }
        pass
    }

    /// The adjoints, and the gradient.
    fn gradient(&self) -> Pass {
        let states = self.trace.states.len();
        let adjoints = self.adjoints();
        let mut pass = Pass {
            direction: Direction::Backward,
            states,
            start: vec![ZERO; states],
            outputs: self.start_slopes(),
            carry_to: Some(self.trace.parameters.len()),
            ..Pass::default()
        };
        for (table, formulas) in self.trace.formulas.iter().enumerate() {
            let transition = self.transition(formulas);
            for (output, &slope) in pass.outputs.iter_mut().zip(&self.slopes(formulas)[states..]) {
                self.accumulate(output, table, slope);
            }
            let forcing =
                Cone::new(&self.graph, &[formulas.log_density]).gradient(&self.trace.states, &[]);
            pass.plans.push(Plan {
                matrix: transition.iter().map(Coefficient::transposed).collect(),
                equations: (0..states)
                    .map(|s| Equation {
                        solution: 0,
                        state: s,
                        forcing: forcing[s],
                        output: adjoints[s],
                    })
                    .collect(),
                ..Plan::default()
            });
        }
        pass
    }

    /// A pass that computes J, and for each parameter the nodes of its column of J.
    fn sensitivities(&self) -> (Pass, Vec<Vec<Id>>) {
        let Trace { start, formulas, .. } = self.trace;
        let parameters = &self.parameters;
        let states = start.len();
        let plan = |formulas| Plan { matrix: self.transition(formulas), ..Plan::default() };
        let mut pass =
            Pass { states, plans: formulas.iter().map(plan).collect(), ..Pass::default() };
        let partials = |roots: &[Id]| Cone::new(&self.graph, roots).partials(parameters);
        let forcings: Vec<_> = formulas.iter().map(|formulas| partials(&formulas.next)).collect();
        let mut jacobian = Vec::new();
        for (j, start) in partials(start).iter().enumerate() {
            // The states that the parameter moves: directly, and then through other states.
            let mut reached: Vec<bool> = (0..states)
                .map(|s| start[s] != ZERO || forcings.iter().any(|forcing| forcing[j][s] != ZERO))
                .collect();
            let entries = || pass.plans.iter().flat_map(|plan| &plan.matrix);
            while let Some(entry) =
                entries().find(|entry| reached[entry.from] && !reached[entry.to])
            {
                reached[entry.to] = true;
            }
            let mut column = vec![ZERO; states];
            for s in (0..states).filter(|&s| reached[s]) {
                column[s] = self.graph.column(Source::Sensitivity((j * states + s) as u32));
                for (plan, forcing) in pass.plans.iter_mut().zip(&forcings) {
                    plan.equations.push(Equation {
                        solution: j,
                        state: s,
                        forcing: forcing[j][s],
                        output: column[s],
                    });
                }
            }
            pass.start.extend(start);
            jacobian.push(column);
        }
        (pass, jacobian)
    }

    /// For each parameter, the total derivatives of `roots`: directly, and through the state.
    fn total_derivatives(&self, roots: &[Id], jacobian: &[Vec<Id>]) -> Vec<Vec<Id>> {
        let graph = &self.graph;
        let parameters = &self.parameters;
        let states = &self.trace.states;
        let mut cone = Cone::new(graph, roots);
        if states.len() > parameters.len() {
            let along = |(&parameter, column): (&Id, &Vec<Id>)| {
                let seeds: Vec<_> = states
                    .iter()
                    .copied()
                    .zip(column.iter().copied())
                    .chain([(parameter, ONE)])
                    .collect();
                cone.tangents(&seeds)
            };
            return parameters.iter().zip(jacobian).map(along).collect();
        }
        let by_state = cone.partials(states);
        let mut rates = cone.partials(parameters);
        for (rates, column) in rates.iter_mut().zip(jacobian) {
            for (r, rate) in rates.iter_mut().enumerate() {
                *rate = graph.dot(
                    [(*rate, ONE)]
                        .into_iter()
                        .chain(by_state.iter().zip(column).map(|(by, &j)| (by[r], j))),
                );
            }
        }
        rates
    }

    /// The upper triangle of the Hessian. It needs the adjoints.
    fn hessian(&self) -> Pass {
        let (mut pass, jacobian) = self.sensitivities();
        let parameters = &self.parameters;
        let formulas = &self.trace.formulas;
        let states = pass.states;
        let count = parameters.len();
        let of_start = Cone::new(&self.graph, &self.start_slopes()).partials(parameters);
        pass.outputs = upper_triangle(count).map(|(i, j)| of_start[j][i]).collect();
        for (table, formulas) in formulas.iter().enumerate() {
            let rates = self.total_derivatives(&self.slopes(formulas), &jacobian);
            for (output, (i, j)) in pass.outputs.iter_mut().zip(upper_triangle(count)) {
                self.accumulate(output, table, rates[j][states + i]);
            }
            let right = rates.iter().map(|rates| rates[..states].to_vec()).collect();
            self.accumulate_products(&mut pass, table, Gram { left: jacobian.clone(), right });
        }
        pass
    }

    /// The upper triangle of the sum of the rows' information. With the log density as the only
    /// quantity, this is the outer product of the scores.
    fn information(&self, of: impl Fn(&Formulas) -> Information<Id>) -> Pass {
        let (mut pass, jacobian) = self.sensitivities();
        let graph = &self.graph;
        pass.outputs = upper_triangle(jacobian.len()).map(|_| ZERO).collect();
        for (table, formulas) in self.trace.formulas.iter().enumerate() {
            let Information { quantities, weights } = of(formulas);
            let rates = self.total_derivatives(&quantities, &jacobian);
            let weigh = |rates: &Vec<Id>| {
                let mut weighted = vec![ZERO; rates.len()];
                for &(a, b, weight) in &weights {
                    weighted[a] = graph.add(weighted[a], graph.mul(weight, rates[b]));
                }
                weighted
            };
            let right = rates.iter().map(weigh).collect();
            self.accumulate_products(&mut pass, table, Gram { left: rates, right });
        }
        pass
    }

    /// Reports the derivatives of the sum with respect to each row's data. It needs the adjoints.
    fn data_gradient(&self) -> Pass {
        let plan = |formulas| Plan {
            reported: self.lagrangian(formulas).gradient(&self.trace.data, &[]),
            ..Plan::default()
        };
        Pass { plans: self.trace.formulas.iter().map(plan).collect(), ..Pass::default() }
    }

    /// Reports each row's score.
    fn scores(&self) -> Pass {
        let (mut pass, jacobian) = self.sensitivities();
        for (plan, formulas) in pass.plans.iter_mut().zip(&self.trace.formulas) {
            plan.reported = self.total_derivatives(&[formulas.log_density], &jacobian).concat();
        }
        pass
    }
}
