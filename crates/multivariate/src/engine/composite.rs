//! The composite likelihood: the sum of the likelihoods of adjacent pairs of series, which share their few parameters
//! (Pakel, Shephard, Sheppard and Engle, 2021). The pairs are summed in parallel.

use std::ops::Range;

use estimation::{Matrix, Objective, Problem, Space};
use linalg_kit::vech_index;
use model_core::{Data, Result};
use rayon::prelude::*;

use super::interface::Parametrised;
use super::traced;
use crate::spec::MultivariateSpec;

/// Each thread sums this many pairs at a time. The sums are then added in a fixed order, so the result does not depend
/// on the number of threads.
const BATCH: usize = 16;

/// A term of a likelihood, with the series that it covers.
pub(crate) struct Piece {
    pub(crate) spec: MultivariateSpec,
    pub(crate) series: Range<usize>,
}

/// The terms of a correlation model's likelihood: the adjacent pairs under `composite`, and otherwise one term with all the
/// series. The sample statistics must be symmetric matrices, of which each pair gets its own entries.
pub(crate) fn pieces(spec: &MultivariateSpec) -> Vec<Piece> {
    if !spec.is_composite() {
        return vec![Piece { spec: spec.clone(), series: 0..spec.size }];
    }
    let pair = |i: usize| {
        let entries =
            [(i, i), (i + 1, i), (i + 1, i + 1)].map(|(i, j)| vech_index(spec.size, i, j));
        let matrices = spec.statistics.chunks(spec.vech_length());
        let statistics = matrices.flat_map(|matrix| entries.map(|at| matrix[at])).collect();
        let names = spec.names[i..i + 2].to_vec();
        let spec =
            MultivariateSpec { model: spec.model.clone(), names, size: 2, statistics, ..*spec };
        Piece { spec, series: i..i + 2 }
    };
    (0..spec.size - 1).map(pair).collect()
}

pub(crate) fn problem<'a, D: Parametrised>(
    spec: &'a MultivariateSpec,
    columns: &'a [Vec<f64>],
    space: &'a Space,
) -> Result<Problem<'a>> {
    let composite = Composite::<D> {
        pieces: pieces(spec),
        columns,
        space,
        values: Vec::new(),
        derivatives: None,
        model: std::marker::PhantomData,
    };
    Ok(Problem::from_objective(composite, space)?)
}

/// The likelihood keeps nothing of a pair between passes. Tracing a pair again takes microseconds, and any thread can
/// do that.
struct Composite<'a, D> {
    pieces: Vec<Piece>,
    columns: &'a [Vec<f64>],
    space: &'a Space,
    values: Vec<f64>,
    /// The gradient and the Hessian, which share most of their work.
    derivatives: Option<Vec<Matrix>>,
    model: std::marker::PhantomData<D>,
}

fn added(total: Vec<Matrix>, terms: Vec<Matrix>) -> Vec<Matrix> {
    total.iter().zip(&terms).map(|(total, term)| total + term).collect()
}

impl<D: Parametrised> Composite<'_, D> {
    /// The sums over the pairs of the matrices that `of` gives, or `None` if any pair fails.
    fn total(
        &self,
        of: impl Fn(&mut Problem) -> Option<Vec<Matrix>> + Sync,
    ) -> Option<Vec<Matrix>> {
        let of_piece = |piece: &Piece| {
            let rows = [Data::residual_rows(&self.columns[piece.series.clone()])];
            of(&mut traced::profiled::<D>(&piece.spec, &rows, self.space).ok()?)
        };
        let join = |total: Option<_>, terms: Option<_>| Some(added(total?, terms?));
        let of_batch = |batch: &[Piece]| batch.iter().map(of_piece).reduce(join).flatten();
        let batches: Vec<_> = self.pieces.par_chunks(BATCH).map(of_batch).collect();
        batches.into_iter().reduce(join).flatten()
    }

    /// The gradient as a row for the order 1, and the Hessian for the order 2.
    fn derivative(&mut self, order: usize) -> Matrix {
        let both = |problem: &mut Problem| {
            let objective = problem.at(&self.values).ok()?;
            let gradient = objective.gradient();
            Some(vec![Matrix::from_fn(1, gradient.len(), |_, i| gradient[i]), objective.hessian()])
        };
        if self.derivatives.is_none() {
            self.derivatives = self.total(both);
        }
        self.derivatives.as_ref().map(|found| found[order - 1].clone()).unwrap_or_default()
    }
}

impl<D: Parametrised> Objective for Composite<'_, D> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.values = self.space.natural(point);
        self.derivatives = None;
        let value = |problem: &mut Problem| {
            Some(vec![Matrix::from_rows(&[[problem.value(&self.values).ok()?]])])
        };
        self.total(value).map_or(f64::NAN, |total| total[0][(0, 0)])
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.derivative(1).as_slice().to_vec()
    }

    fn hessian(&mut self) -> Matrix {
        self.derivative(2)
    }

    fn scores(&mut self) -> Matrix {
        let scores = self.total(|problem| Some(vec![problem.at(&self.values).ok()?.scores()]));
        scores.map(|mut total| total.remove(0)).unwrap_or_default()
    }

    fn information(&mut self) -> Option<Matrix> {
        self.total(|problem| Some(vec![problem.at(&self.values).ok()?.information()?]))?.pop()
    }
}
