//! The calculus: what each pass over the data computes.
//!
//! With x′ = F(x, θ) and the term ℓ(x, θ), the adjoint a = ℓₓ + Fₓ′a′ runs backwards and the
//! sensitivity J′ = Fₓ J + F_θ forwards. With L = ℓ + a′·F, the gradient is Σ L_θ and the Hessian is
//! Σ [J; I]′ ∇²L [J; I], each plus the term of the first state.

use std::cell::OnceCell;

use super::traced::{Formulas, Leaves};
use crate::machine::{Direction, Gram, Pass, Plan};
use crate::trace::{Cone, Degree, Graph, Id, ONE, Op, Source, ZERO};
use crate::{Function, Information, Rows};

/// How far sums are split into their terms.
const SPLIT_DEPTH: usize = 3;
/// From this many parameters, dense products are summed as one matrix product.
const GRAM_FROM: usize = 8;

pub(super) struct Calculus<'a> {
    pub(super) graph: Graph,
    pub(super) rows: &'a Rows,
    pub(super) leaves: Leaves,
    pub(super) start: Vec<Id>,
    pub(super) formulas: Vec<Formulas>,
    /// The inputs that hold the adjoint of the first state.
    pub(super) first_adjoint: Vec<Id>,
    /// For each table, the entries (to, from, value) of Fₓ.
    pub(super) transitions: OnceCell<Vec<Vec<(usize, usize, Id)>>>,
    /// For each table, Lₓ and then L_θ.
    pub(super) slopes: OnceCell<Vec<Vec<Id>>>,
}

/// The pairs (i, j) with i ≤ j, in the order in which symmetric results are returned.
pub(super) fn upper_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

impl Calculus<'_> {
    /// Whether the states can be found by a linear recursion.
    pub(super) fn is_linear(&self) -> bool {
        self.formulas
            .iter()
            .flat_map(|formulas| &formulas.next)
            .all(|&id| self.graph.degree(id) <= Degree::Linear)
    }

    /// The parameters that the sum depends on.
    pub(super) fn used_parameters(&self) -> Vec<usize> {
        let mut roots = self.start.clone();
        self.formulas
            .iter()
            .for_each(|formulas| roots.extend(formulas.next.iter().chain([&formulas.log_density])));
        let nodes = self.graph.ancestry(&roots).into_iter();
        let inputs = nodes
            .filter_map(|node| if let Op::Input(i) = node.1 { Some(i as usize) } else { None });
        inputs.filter(|&i| i < self.leaves.parameters.len()).collect()
    }

    fn transitions(&self) -> &[Vec<(usize, usize, Id)>] {
        let entries = |formulas: &Formulas| {
            let partials = Cone::new(&self.graph, &formulas.next).partials(&self.leaves.states);
            let column = |(from, rates): (usize, Vec<Id>)| {
                (0..).zip(rates).map(move |(to, rate)| (to, from, rate))
            };
            partials
                .into_iter()
                .enumerate()
                .flat_map(column)
                .filter(|entry| entry.2 != ZERO)
                .collect()
        };
        self.transitions.get_or_init(|| self.formulas.iter().map(entries).collect())
    }

    /// The two terms of L.
    fn lagrangian(&self, formulas: &Formulas) -> Cone<'_> {
        let adjoints = Leaves::columns(&self.graph, self.start.len(), Source::Adjoint);
        let future = self.graph.dot(adjoints.into_iter().zip(formulas.next.iter().copied()));
        Cone::new(&self.graph, &[formulas.log_density, future])
    }

    fn slopes(&self) -> &[Vec<Id>] {
        let slopes = |formulas| {
            self.lagrangian(formulas).gradient(&self.leaves.states, &self.leaves.parameters)
        };
        self.slopes.get_or_init(|| self.formulas.iter().map(slopes).collect())
    }

    /// The gradient of a₁·x₁(θ).
    fn start_slopes(&self) -> Vec<Id> {
        let term =
            self.graph.dot(self.first_adjoint.iter().copied().zip(self.start.iter().copied()));
        Cone::new(&self.graph, &[term]).gradient(&[], &self.leaves.parameters)
    }

    /// Adds the total of `id` over a table to `output`.
    fn accumulate(&self, output: &mut Id, table: usize, id: Id) {
        *output = self
            .graph
            .add(*output, self.graph.total(table, self.rows.tables[table].length, id, SPLIT_DEPTH));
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

    /// The sum, preceded by the states if they are linear.
    pub(super) fn value(&self) -> Pass {
        let mut pass = Pass { states: self.start.len(), outputs: vec![ZERO], ..Pass::default() };
        for (table, formulas) in self.formulas.iter().enumerate() {
            self.accumulate(&mut pass.outputs[0], table, formulas.log_density);
            let mut plan = Plan::default();
            if self.is_linear() {
                let intercepts = Cone::new(&self.graph, &formulas.next).at_zero_state();
                plan.matrix = self.transitions()[table].clone();
                plan.chains = (0..)
                    .zip(intercepts)
                    .map(|(s, forcing)| (0, s, forcing, self.leaves.states[s]))
                    .collect();
                pass.start.clone_from(&self.start);
            }
            pass.plans.push(plan);
        }
        pass
    }

    /// One Newton step on the whole path of a single state: F is linearised around the stored path,
    /// and the solution goes to the adjoint's column. The outputs are its squared distance from the
    /// stored path, and its squared size.
    pub(super) fn refinement(&self) -> Pass {
        let graph = &self.graph;
        let (old, new) = (self.leaves.states[0], graph.column(Source::Adjoint(0)));
        let minus = |a: Id, b: Id| graph.add(a, graph.mul(graph.constant(-1.0), b));
        let mut pass = Pass {
            states: 1,
            start: self.start.clone(),
            outputs: vec![ZERO; 2],
            ..Pass::default()
        };
        for (table, (formulas, matrix)) in self.formulas.iter().zip(self.transitions()).enumerate()
        {
            let forcing =
                minus(formulas.next[0], graph.dot(matrix.iter().map(|entry| (entry.2, old))));
            pass.plans.push(Plan {
                matrix: matrix.clone(),
                chains: vec![(0, 0, forcing, new)],
                ..Plan::default()
            });
            self.accumulate(
                &mut pass.outputs[0],
                table,
                graph.mul(minus(new, old), minus(new, old)),
            );
            self.accumulate(&mut pass.outputs[1], table, graph.mul(new, new));
        }
        pass
    }

    /// Σ ln |Fₓ|, for a single state.
    pub(super) fn contraction(&self) -> Pass {
        let mut pass = Pass { outputs: vec![ZERO], ..Pass::default() };
        for (table, matrix) in self.transitions().iter().enumerate() {
            let slope = matrix.first().map_or(ZERO, |entry| entry.2);
            let term = self.graph.apply(Function::Ln, self.graph.apply(Function::Abs, slope));
            self.accumulate(&mut pass.outputs[0], table, term);
            pass.plans.push(Plan::default());
        }
        pass
    }

    /// The adjoints, and the gradient.
    pub(super) fn gradient(&self) -> Pass {
        let states = self.start.len();
        let adjoints = Leaves::columns(&self.graph, states, Source::Adjoint);
        let (mut outputs, mut plans) = (self.start_slopes(), Vec::new());
        for (table, formulas) in self.formulas.iter().enumerate() {
            for (output, &slope) in outputs.iter_mut().zip(&self.slopes()[table][states..]) {
                self.accumulate(output, table, slope);
            }
            let forcing =
                Cone::new(&self.graph, &[formulas.log_density]).gradient(&self.leaves.states, &[]);
            plans.push(Plan {
                matrix: self.transitions()[table]
                    .iter()
                    .map(|&(to, from, value)| (from, to, value))
                    .collect(),
                chains: (0..states).map(|s| (0, s, forcing[s], adjoints[s])).collect(),
                ..Plan::default()
            });
        }
        Pass { direction: Direction::Backward, states, start: vec![ZERO; states], plans, outputs }
    }

    /// A pass that computes J, and for each parameter the nodes of its column of J.
    fn sensitivities(&self) -> (Pass, Vec<Vec<Id>>) {
        let (graph, states) = (&self.graph, self.start.len());
        let partials = |roots: &[Id]| Cone::new(graph, roots).partials(&self.leaves.parameters);
        let start = partials(&self.start);
        let forcings: Vec<_> =
            self.formulas.iter().map(|formulas| partials(&formulas.next)).collect();
        let plan = |matrix: &Vec<_>| Plan { matrix: matrix.clone(), ..Plan::default() };
        let mut pass = Pass {
            states,
            plans: self.transitions().iter().map(plan).collect(),
            ..Pass::default()
        };
        let mut jacobian = Vec::new();
        for (j, start) in start.iter().enumerate() {
            let mut reached: Vec<bool> = (0..states)
                .map(|s| start[s] != ZERO || forcings.iter().any(|forcing| forcing[j][s] != ZERO))
                .collect();
            while let Some(entry) = self
                .transitions()
                .iter()
                .flatten()
                .find(|entry| reached[entry.1] && !reached[entry.0])
            {
                reached[entry.0] = true;
            }
            let mut column = vec![ZERO; states];
            for s in (0..states).filter(|&s| reached[s]) {
                column[s] = graph.column(Source::Sensitivity((j * states + s) as u32));
                for (plan, forcing) in pass.plans.iter_mut().zip(&forcings) {
                    plan.chains.push((j, s, forcing[j][s], column[s]));
                }
            }
            pass.start.extend(start);
            jacobian.push(column);
        }
        (pass, jacobian)
    }

    /// For each parameter, the total derivatives of `roots`: directly, and through the state.
    fn total_derivatives(&self, roots: &[Id], jacobian: &[Vec<Id>]) -> Vec<Vec<Id>> {
        let (graph, Leaves { parameters, states, .. }) = (&self.graph, &self.leaves);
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
    pub(super) fn hessian(&self) -> Pass {
        let (mut pass, jacobian) = self.sensitivities();
        let (states, count) = (self.start.len(), jacobian.len());
        let of_start =
            Cone::new(&self.graph, &self.start_slopes()).partials(&self.leaves.parameters);
        pass.outputs = upper_triangle(count).map(|(i, j)| of_start[j][i]).collect();
        for (table, slopes) in self.slopes().iter().enumerate() {
            let rates = self.total_derivatives(slopes, &jacobian);
            for (output, (i, j)) in pass.outputs.iter_mut().zip(upper_triangle(count)) {
                self.accumulate(output, table, rates[j][states + i]);
            }
            let right = rates.iter().map(|rates| rates[..states].to_vec()).collect();
            self.accumulate_products(&mut pass, table, Gram { left: jacobian.clone(), right });
        }
        pass
    }

    /// The upper triangle of the summed information.
    pub(super) fn information(&self, tables: &[Information<Id>]) -> Pass {
        let (mut pass, jacobian) = self.sensitivities();
        let graph = &self.graph;
        pass.outputs = upper_triangle(jacobian.len()).map(|_| ZERO).collect();
        for (table, Information { quantities, weights }) in tables.iter().enumerate() {
            let rates = self.total_derivatives(quantities, &jacobian);
            let weigh = |rates: &Vec<Id>| {
                let mut weighted = vec![ZERO; rates.len()];
                weights.iter().for_each(|&(a, b, w)| {
                    weighted[a] = graph.add(weighted[a], graph.mul(w, rates[b]))
                });
                weighted
            };
            let right = rates.iter().map(weigh).collect();
            self.accumulate_products(&mut pass, table, Gram { left: rates, right });
        }
        pass
    }

    /// The upper triangle of the sum of the scores' outer products.
    pub(super) fn outer_product(&self) -> Pass {
        let of_score = |formulas: &Formulas| Information {
            quantities: vec![formulas.log_density],
            weights: vec![(0, 0, ONE)],
        };
        self.information(&self.formulas.iter().map(of_score).collect::<Vec<_>>())
    }

    /// Reports the derivatives of the sum with respect to each row's data. It needs the adjoints.
    pub(super) fn data_gradient(&self) -> Pass {
        let plan = |formulas| Plan {
            reported: self.lagrangian(formulas).gradient(&self.leaves.data, &[]),
            ..Plan::default()
        };
        Pass { plans: self.formulas.iter().map(plan).collect(), ..Pass::default() }
    }

    /// Reports each row's score.
    pub(super) fn scores(&self) -> Pass {
        let (mut pass, jacobian) = self.sensitivities();
        for (plan, formulas) in pass.plans.iter_mut().zip(&self.formulas) {
            plan.reported = self.total_derivatives(&[formulas.log_density], &jacobian).concat();
        }
        pass
    }
}
