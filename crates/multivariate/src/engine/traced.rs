//! A model as a recursion that the traced and the taped engine can differentiate.

use std::marker::PhantomData;

use autodiff::{Real, Recursion, Rows, Step};
use estimation::internal::Part;
use estimation::{Problem, Space};
use filters::multivariate::MultivariateFilter;
use linalg_kit::lower_triangle;
use model_core::Result;

use super::interface::Parametrised;
use crate::spec::MultivariateSpec;
use crate::target::aielli::PairSum;
use crate::target::{MarginMoments, Source};

pub struct Traced<D> {
    spec: MultivariateSpec,
    parameters: usize,
    states: usize,
    model: PhantomData<D>,
}

impl<D: Parametrised> Traced<D> {
    pub fn new(spec: &MultivariateSpec) -> Self {
        let start = D::declare(spec).start;
        Self {
            spec: spec.clone(),
            parameters: start.len(),
            states: D::filter(spec, &start, &[]).states(),
            model: PhantomData,
        }
    }
}

impl<D: Parametrised> Recursion for Traced<D> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], targets: &[R]) -> impl Step<R> {
        D::filter(&self.spec, values, targets)
    }
}

/// The traced likelihood of a correlation model. If its target is Aielli's and is profiled, each entry of the target is a
/// sum over the sample that is differentiated too.
pub(crate) fn profiled<'a, D: Parametrised>(
    spec: &'a MultivariateSpec,
    rows: &'a [Rows],
    space: &'a Space,
) -> Result<Problem<'a>> {
    let parameters = space.parameters().len();
    let target = D::target(spec);
    let is_corrected =
        matches!(target.source, Source::Margins(MarginMoments { is_corrected: true, .. }));
    let mut sums = Vec::new();
    if is_corrected && target.is_profiled(spec) {
        sums.extend(
            lower_triangle(spec.size).map(|pair| PairSum { pair: pair.into(), parameters }),
        );
    }
    let part = Part {
        model: Traced::<D>::new(spec),
        sums,
        rows: &rows[0],
        positions: (0..parameters).collect(),
    };
    Ok(Problem::from_parts(vec![part], space)?)
}
