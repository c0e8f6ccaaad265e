//! A model's step as a graph.

use crate::erased::Recordable;
use crate::trace::{Degree, Graph, Id, Op, Source, Var};
use crate::{Information, Real, Row, Rows, Step};

/// The pairs (i, j) with i ≤ j, in the order in which symmetric results are returned.
pub(super) fn upper_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

/// The stand-in for a sum over the data: its second-order Taylor polynomial at the current
/// parameters, which has the same first and second derivatives as the sum.
pub(super) struct Taylor {
    /// The parameters that the sum depends on.
    pub(super) used: Vec<usize>,
    /// The graph's input that holds the sum's value. The gradient and the Hessian's upper triangle
    /// follow it.
    pub(super) first_input: usize,
}

impl Taylor {
    /// The number of the polynomial's coefficients.
    pub(super) fn terms(&self) -> usize {
        (self.used.len() + 1) * (self.used.len() + 2) / 2
    }

    fn polynomial<'g>(&self, graph: &'g Graph) -> Var<'g> {
        let input = |i| Var::node(graph, graph.input(i));
        let shifts: Vec<Var> = self.used.iter().map(|&i| input(i) - input(i).frozen()).collect();
        let squares = upper_triangle(shifts.len())
            .map(|(i, j)| shifts[i] * shifts[j] * if i == j { 0.5 } else { 1.0 });
        let monomials = [Var::one()].into_iter().chain(shifts.iter().copied()).chain(squares);
        crate::sum(monomials.zip(self.first_input..).map(|(monomial, i)| monomial * input(i)))
    }
}

/// The step for one kind of row.
#[derive(PartialEq)]
pub(super) struct Formulas {
    pub(super) next: Vec<Id>,
    pub(super) log_density: Id,
    /// The quantities of the row's [`Information`], if that was asked for.
    pub(super) quantities: Vec<Id>,
    /// The weights of the row's [`Information`].
    pub(super) weights: Vec<(usize, usize, Id)>,
}

impl Formulas {
    /// Returns `None` if the information is asked for and the model has none.
    fn record<'g>(
        graph: &'g Graph,
        step: &dyn Step<Var<'g>>,
        state: &[Var<'g>],
        row: Row<Var<'g>>,
        with_information: bool,
    ) -> Option<Self> {
        let mut next = vec![Var::zero(); state.len()];
        step.advance(state, row, &mut next);
        let Information { quantities, weights } = if with_information {
            step.information(state, row)?
        } else {
            Information { quantities: Vec::new(), weights: Vec::new() }
        };
        Some(Self {
            next: Var::ids(graph, &next),
            log_density: step.log_density(state, row).id(graph),
            quantities: Var::ids(graph, &quantities),
            weights: weights.iter().map(|&(i, j, weight)| (i, j, weight.id(graph))).collect(),
        })
    }

    pub(super) fn is_linear(&self, graph: &Graph) -> bool {
        self.next.iter().all(|&id| graph.degree(id) <= Degree::Linear)
    }
}

/// A model's graph, and what its nodes stand for. Equal traces compile to the same programs, even
/// if their [given constants](Op::Given) differ.
#[derive(PartialEq)]
pub(super) struct Trace {
    pub(super) graph: Graph,
    pub(super) parameters: Vec<Id>,
    pub(super) states: Vec<Id>,
    pub(super) data: Vec<Id>,
    pub(super) start: Vec<Id>,
    /// The step for each kind of row, in the order of the tables.
    pub(super) formulas: Vec<Formulas>,
}

impl Trace {
    /// Returns `None` if the information is asked for and the model has none.
    pub(super) fn new(
        model: &dyn Recordable,
        rows: &Rows,
        statistics: &[Taylor],
        with_information: bool,
    ) -> Option<Self> {
        let graph = Graph::new(rows.tables.iter().map(|table| table.length));
        let parameters: Vec<Id> = (0..model.parameter_count()).map(|i| graph.input(i)).collect();
        let states = graph.columns(model.state_count(), Source::State);
        let data = graph.columns(rows.width, Source::Data);

        let totals: Vec<Var> = statistics.iter().map(|sum| sum.polynomial(&graph)).collect();
        let state = Var::all(&graph, &states);
        let cells = Var::all(&graph, &data);
        let mut start = Vec::new();
        let mut formulas = None;
        model.with_step(&Var::all(&graph, &parameters), &totals, &mut |step| {
            let mut first = vec![Var::zero(); state.len()];
            step.start(&mut first);
            start = Var::ids(&graph, &first);
            let of_each_table = rows.tables.iter().map(|table| {
                let row = Row { kind: table.kind, values: &cells };
                Formulas::record(&graph, step, &state, row, with_information)
            });
            formulas = of_each_table.collect();
        });
        let formulas = formulas?;
        Some(Self { graph, parameters, states, data, start, formulas })
    }

    /// Whether the states can be found by a linear recursion.
    pub(super) fn is_linear(&self) -> bool {
        self.formulas.iter().all(|formulas| formulas.is_linear(&self.graph))
    }

    /// The parameters that the sum depends on.
    pub(super) fn used_parameters(&self) -> Vec<usize> {
        let mut roots = self.start.clone();
        for formulas in &self.formulas {
            roots.extend(formulas.next.iter().chain([&formulas.log_density]));
        }
        let parameter = |(_, op)| match op {
            Op::Input(i) if (i as usize) < self.parameters.len() => Some(i as usize),
            _ => None,
        };
        self.graph.ancestry(&roots).into_iter().filter_map(parameter).collect()
    }
}
