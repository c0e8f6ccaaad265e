//! A formula that is ready to run: it is simplified, and what is the same for all rows is computed
//! once.

use std::sync::Arc;

use smallvec::SmallVec;

use super::lower::{LEAVES, leaf_id, lower};
use super::{Formula, Leaf};
use crate::trace::{Cone, Graph, Id, Op};
use crate::{Function, Real};

/// A program with up to this many steps runs without allocating.
const USUAL_STEPS: usize = 64;

/// One operation. Its operands are the positions of earlier steps.
#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Leaf(Leaf, usize),
    Add(usize, usize),
    Mul(usize, usize),
    Unary(Function, usize),
}

impl Step {
    fn operands(self) -> impl Iterator<Item = usize> {
        let pair = match self {
            Self::Number(_) | Self::Leaf(..) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Add(a, b) | Self::Mul(a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }

    fn renumbered(self, new: &[usize]) -> Self {
        match self {
            Self::Number(_) | Self::Leaf(..) => self,
            Self::Add(a, b) => Self::Add(new[a], new[b]),
            Self::Mul(a, b) => Self::Mul(new[a], new[b]),
            Self::Unary(function, a) => Self::Unary(function, new[a]),
        }
    }
}

/// For each step, whether it depends on a leaf that `is_chosen` accepts.
fn dependants(steps: &[Step], is_chosen: impl Fn(Leaf, usize) -> bool) -> Vec<bool> {
    let mut depends = Vec::with_capacity(steps.len());
    for &step in steps {
        depends.push(match step {
            Step::Leaf(leaf, position) => is_chosen(leaf, position),
            _ => step.operands().any(|operand| depends[operand]),
        });
    }
    depends
}

/// A compiled formula. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Program {
    steps: Arc<[Step]>,
    /// The number of leading steps that depend on the parameters alone.
    fixed: usize,
    outputs: Arc<[usize]>,
}

impl Program {
    /// The program that computes the formula's outputs.
    pub fn new(formula: &Formula) -> Result<Self, String> {
        let graph = Graph::new(std::iter::empty());
        let outputs = lower(formula, &graph)?;
        Ok(Self::of_graph(&graph, &outputs))
    }

    /// The program that computes the derivatives of the formula's outputs with respect to each of
    /// the first `states` states.
    pub fn slopes(formula: &Formula, states: usize) -> Result<Self, String> {
        let graph = Graph::new(std::iter::empty());
        let outputs = lower(formula, &graph)?;
        let leaves: Vec<Id> = (0..states).map(|i| leaf_id(&graph, Leaf::State, i)).collect();
        Ok(Self::of_graph(&graph, &Cone::new(&graph, &outputs).partials(&leaves).concat()))
    }

    fn of_graph(graph: &Graph, outputs: &[Id]) -> Self {
        let givens = graph.givens();
        let step = |id: usize| match graph.op(id as Id) {
            Op::Constant(bits) => Step::Number(f64::from_bits(bits)),
            Op::Given(i) => Step::Number(givens[i as usize]),
            Op::Input(i) => {
                Step::Leaf(LEAVES[i as usize % LEAVES.len()], i as usize / LEAVES.len())
            }
            Op::Add(a, b) => Step::Add(a as usize, b as usize),
            Op::Mul(a, b) => Step::Mul(a as usize, b as usize),
            Op::Unary(function, a) => Step::Unary(function, a as usize),
            Op::Column(_) | Op::Sum(..) => unreachable!("a formula's leaves are all inputs"),
        };
        let steps: Vec<Step> = (0..graph.len()).map(step).collect();
        Self::arranged(&steps, &outputs.iter().map(|&id| id as usize).collect::<Vec<_>>())
    }

    /// Keeps the steps that the outputs need. Steps that depend on the parameters alone come first.
    fn arranged(steps: &[Step], outputs: &[usize]) -> Self {
        let mut is_needed = vec![false; steps.len()];
        for &output in outputs {
            is_needed[output] = true;
        }
        for i in (0..steps.len()).rev() {
            for operand in steps[i].operands() {
                is_needed[operand] |= is_needed[i];
            }
        }
        let varies = dependants(steps, |leaf, _| leaf != Leaf::Parameter);
        let mut order: Vec<usize> = (0..steps.len()).filter(|&i| is_needed[i]).collect();
        order.sort_by_key(|&i| varies[i]);
        let mut new = vec![0; steps.len()];
        for (position, &i) in order.iter().enumerate() {
            new[i] = position;
        }
        Self {
            steps: order.iter().map(|&i| steps[i].renumbered(&new)).collect(),
            fixed: order.partition_point(|&i| !varies[i]),
            outputs: outputs.iter().map(|&output| new[output]).collect(),
        }
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The number of operations for each row.
    pub fn operations(&self) -> usize {
        self.steps.len() - self.fixed
    }

    /// Whether an output depends on a leaf.
    pub fn reads(&self, leaf: Leaf, position: usize) -> bool {
        self.steps
            .iter()
            .any(|step| matches!(*step, Step::Leaf(own, i) if (own, i) == (leaf, position)))
    }

    /// Whether an output may have a kink or a jump in a leaf.
    pub fn has_kinks_in(&self, leaf: Leaf, position: usize) -> bool {
        use Function::{Abs, Negative, Sign};
        let depends = dependants(&self.steps, |own, i| (own, i) == (leaf, position));
        self.steps
            .iter()
            .any(|step| matches!(*step, Step::Unary(Abs | Sign | Negative, a) if depends[a]))
    }

    #[doc(hidden)] #[rustfmt::skip]    pub fn is_rough_in(&self, leaf: Leaf, position: usize) -> bool { self.has_kinks_in(leaf, position) } // former name

    /// Separates the functions of the data alone, such as ln y!, so that a search does not compute
    /// them in every pass. The first program computes them. The second reads them as further
    /// columns, after the row's own `width` values.
    pub fn split(&self, width: usize) -> (Self, Self) {
        let of_others = dependants(&self.steps, |leaf, _| leaf != Leaf::Data);
        let is_taken = |&i: &usize| matches!(self.steps[i], Step::Unary(..)) && !of_others[i];
        let taken: Vec<usize> = (self.fixed..self.steps.len()).filter(is_taken).collect();
        let mut rest = self.steps.to_vec();
        for (column, &i) in taken.iter().enumerate() {
            rest[i] = Step::Leaf(Leaf::Data, width + column);
        }
        (Self::arranged(&self.steps, &taken), Self::arranged(&rest, &self.outputs))
    }

    /// The program at these parameters.
    pub fn at<R: Real>(&self, parameters: &[R]) -> Bound<R> {
        let mut values = Vec::with_capacity(self.fixed);
        for &step in &self.steps[..self.fixed] {
            values.push(compute(step, &values, [parameters, &[], &[]]));
        }
        Bound { program: self.clone(), values }
    }
}

#[inline(always)]
fn compute<R: Real>(step: Step, values: &[R], leaves: [&[R]; 3]) -> R {
    match step {
        Step::Number(x) => x.into(),
        Step::Leaf(leaf, position) => leaves[leaf as usize][position],
        Step::Add(a, b) => values[a] + values[b],
        Step::Mul(a, b) => values[a] * values[b],
        Step::Unary(function, a) => values[a].apply(function),
    }
}

/// A program at given parameters.
#[derive(Clone, Debug)]
pub struct Bound<R> {
    program: Program,
    /// The values of the steps that depend on the parameters alone.
    values: Vec<R>,
}

impl<R: Real> Bound<R> {
    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.program.outputs()
    }

    /// Writes the outputs, or as many as there is room for.
    pub fn write(&self, state: &[R], row: &[R], outputs: &mut [R]) {
        let Program { steps, fixed, .. } = &self.program;
        let mut values = SmallVec::<[R; USUAL_STEPS]>::from_slice(&self.values);
        for &step in &steps[*fixed..] {
            values.push(compute(step, &values, [&[], state, row]));
        }
        for (output, &position) in outputs.iter_mut().zip(self.program.outputs.iter()) {
            *output = values[position];
        }
    }

    /// The first output.
    pub fn value(&self, state: &[R], row: &[R]) -> R {
        let mut output = [R::zero()];
        self.write(state, row, &mut output);
        output[0]
    }
}
