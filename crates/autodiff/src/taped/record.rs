//! A model's step and its adjoint, as one graph of scalars.

use crate::erased::Recordable;
use crate::slope::slope;
use crate::trace::{Graph, Id, ONE, Op, Var, ZERO};
use crate::{Function, Real, Row, Rows};

/// The formulas for one kind of row.
pub(super) struct Formulas {
    pub(super) next: Vec<Id>,
    pub(super) log_density: Id,
    /// The derivatives of this row's and all later terms, with respect to the state and to the data.
    pub(super) adjoints: Vec<Id>,
    pub(super) data_adjoints: Vec<Id>,
    /// For each running total that this row adds to, the total's node and the node of its new
    /// value.
    pub(super) additions: Vec<(Id, Id)>,
}

pub(super) struct Record {
    pub(super) graph: Graph,
    /// The parameters, and then the statistics.
    pub(super) inputs: Vec<Id>,
    pub(super) states: Vec<Id>,
    pub(super) data: Vec<Id>,
    pub(super) adjoints: Vec<Id>,
    /// For each quantity that the rows share, such as an entry of R⁻¹, the running total of its adjoint.
    pub(super) totals: Vec<Id>,
    pub(super) start: Vec<Id>,
    pub(super) formulas: Vec<Formulas>,
    /// The gradient with respect to the inputs, as a function of the totals and of the first
    /// state's adjoints.
    pub(super) gradient: Vec<Id>,
}

/// For each node, whether it depends on any of the `leaves`. With `is_smooth`, dependence through a
/// function whose derivative is always zero does not count.
pub(super) fn dependents(graph: &Graph, leaves: &[Id], is_smooth: bool) -> Vec<bool> {
    let mut depends = vec![false; graph.len()];
    for &leaf in leaves {
        depends[leaf as usize] = true;
    }
    for id in 0..graph.len() {
        depends[id] |= match graph.op(id as Id) {
            Op::Add(a, b) | Op::Mul(a, b) => depends[a as usize] || depends[b as usize],
            Op::Unary(Function::Sign | Function::Negative | Function::Frozen, _) if is_smooth => {
                false
            }
            Op::Unary(_, a) => depends[a as usize],
            _ => false,
        };
    }
    depends
}

/// Reverse mode: the adjoint of each node, given the adjoints in `seeds`. Adjoints are passed on
/// only by the nodes that are `open`.
fn reverse(graph: &Graph, seeds: &[(Id, Id)], open: &[bool]) -> Vec<Id> {
    let mut adjoints = vec![ZERO; open.len()];
    let credit = |adjoints: &mut [Id], id: Id, a: Id, b: Id| {
        if !matches!(graph.op(id), Op::Constant(_) | Op::Given(_)) {
            adjoints[id as usize] = graph.add(adjoints[id as usize], graph.mul(a, b));
        }
    };
    for &(root, adjoint) in seeds {
        credit(&mut adjoints, root, adjoint, ONE);
    }
    for id in (0..open.len()).rev().filter(|&id| open[id]) {
        let adjoint = adjoints[id];
        match graph.op(id as Id) {
            _ if adjoint == ZERO => {}
            Op::Add(a, b) => {
                credit(&mut adjoints, a, adjoint, ONE);
                credit(&mut adjoints, b, adjoint, ONE);
            }
            Op::Mul(a, b) => {
                credit(&mut adjoints, a, adjoint, b);
                credit(&mut adjoints, b, adjoint, a);
            }
            Op::Unary(function, a) => {
                let rate = slope(function, Var::node(graph, a), Var::node(graph, id as Id));
                credit(&mut adjoints, a, adjoint, rate.id(graph));
            }
            _ => {}
        }
    }
    adjoints
}

impl Record {
    pub(super) fn new(model: &dyn Recordable, statistics: usize, rows: &Rows) -> Self {
        let graph = Graph::new(std::iter::empty());
        let mut count = 0;
        let mut leaves = |more: usize| -> Vec<Id> {
            count += more;
            (count - more..count).map(|i| graph.input(i)).collect()
        };
        let inputs = leaves(model.parameter_count() + statistics);
        let states = leaves(model.state_count());
        let data = leaves(rows.width);
        let adjoints = leaves(model.state_count());

        let (parameters, statistics) = inputs.split_at(model.parameter_count());
        let parameters = Var::all(&graph, parameters);
        let statistics = Var::all(&graph, statistics);
        let state = Var::all(&graph, &states);
        let cells = Var::all(&graph, &data);
        let mut start = Vec::new();
        let mut steps = Vec::new();
        model.with_step(&parameters, &statistics, &mut |step| {
            let mut next = vec![Var::zero(); state.len()];
            step.start(&mut next);
            start = Var::ids(&graph, &next);
            for table in &rows.tables {
                let row = Row { kind: table.kind, values: &cells };
                step.advance(&state, row, &mut next);
                steps.push((Var::ids(&graph, &next), step.log_density(&state, row).id(&graph)));
            }
        });

        let is_of_row = dependents(&graph, &[&states[..], &data].concat(), false);
        let has_slope = dependents(&graph, &inputs, true);
        let with_adjoints =
            |roots: &[Id]| roots.iter().copied().zip(adjoints.iter().copied()).collect::<Vec<_>>();
        let mut shared = std::collections::BTreeMap::new();
        let mut formulas = Vec::new();
        for (next, log_density) in steps {
            let found = reverse(
                &graph,
                &[with_adjoints(&next), vec![(log_density, ONE)]].concat(),
                &is_of_row,
            );
            let mut additions = Vec::new();
            for id in
                (0..found.len()).filter(|&id| has_slope[id] && !is_of_row[id] && found[id] != ZERO)
            {
                let total = *shared.entry(id as Id).or_insert_with(|| leaves(1)[0]);
                additions.push((total, graph.add(total, found[id])));
            }
            let of = |leaves: &[Id]| leaves.iter().map(|&id| found[id as usize]).collect();
            formulas.push(Formulas {
                next,
                log_density,
                adjoints: of(&states),
                data_adjoints: of(&data),
                additions,
            });
        }
        let totals = shared.values().copied().collect();
        let found = reverse(
            &graph,
            &[with_adjoints(&start), shared.into_iter().collect()].concat(),
            &has_slope,
        );
        let gradient = inputs.iter().map(|&id| found[id as usize]).collect();
        Self { graph, inputs, states, data, adjoints, totals, start, formulas, gradient }
    }

    /// For each node, whether it depends on the first `parameters` inputs, and the entries of the
    /// state that do.
    pub(super) fn activity(&self, parameters: usize) -> (Vec<bool>, Vec<usize>) {
        let mut leaves = [&self.inputs[..parameters], &self.adjoints, &self.totals].concat();
        let mut is_moving = vec![false; self.states.len()];
        loop {
            let is_active = dependents(&self.graph, &leaves, true);
            let known = leaves.len();
            for (s, &state) in self.states.iter().enumerate() {
                // An entry that only copies another, as a lag does, is decided in the same round.
                let moves = |id: Id| is_active[id as usize] || leaves[known..].contains(&id);
                if !is_moving[s]
                    && (moves(self.start[s])
                        || self.formulas.iter().any(|kind| moves(kind.next[s])))
                {
                    is_moving[s] = true;
                    leaves.push(state);
                }
            }
            if leaves.len() == known {
                return (is_active, (0..is_moving.len()).filter(|&s| is_moving[s]).collect());
            }
        }
    }
}
