//! A composite likelihood: the sum over pieces that share their few parameters, taken in parallel.

use estimation::internal::Part;
use estimation::{Matrix, Objective, Problem, Space};
use rayon::prelude::*;

use crate::fitting::interface::{Correlation, Piece, Traced};
use model_core::{Data, Result};

/// The pieces that one thread sums before the threads' sums are joined, in the same order on any number of them.
const BATCH: usize = 16;

/// A piece's own likelihood, with the sums over the sample that it depends on.
pub fn problem<'a, D: Correlation>(
    piece: &crate::process::Panel,
    rows: &'a autodiff::Rows,
    space: &'a Space,
) -> Result<Problem<'a>> {
    let positions = (0..space.parameters().len()).collect();
    Ok(Problem::from_parts(
        vec![Part { model: Traced::<D>::new(piece), sums: D::sums(piece), rows, positions }],
        space,
    )?)
}

/// Nothing is kept of a piece between passes. Tracing it again takes microseconds, and any thread can do that.
pub struct Composite<'a, D> {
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

impl<'a, D: Correlation> Composite<'a, D> {
    pub fn new(pieces: Vec<Piece>, columns: &'a [Vec<f64>], space: &'a Space) -> Self {
        Self {
            pieces,
            columns,
            space,
            values: Vec::new(),
            derivatives: None,
            model: std::marker::PhantomData,
        }
    }

    /// The totals over the pieces, unless any fails.
    fn total(
        &self,
        of: impl Fn(&mut Problem) -> Option<Vec<Matrix>> + Sync,
    ) -> Option<Vec<Matrix>> {
        let of_piece = |piece: &Piece| {
            let rows = Data::residual_rows(&self.columns[piece.series.clone()]);
            of(&mut problem::<D>(&piece.panel, &rows, self.space).ok()?)
        };
        let join = |total: Option<_>, terms: Option<_>| Some(added(total?, terms?));
        let of_batch = |batch: &[Piece]| batch.iter().map(of_piece).reduce(join).flatten();
        let batches: Vec<_> = self.pieces.par_chunks(BATCH).map(of_batch).collect();
        batches.into_iter().reduce(join).flatten()
    }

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

impl<D: Correlation> Objective for Composite<'_, D> {
    fn value(&mut self, point: &[f64]) -> f64 {
        (self.values, self.derivatives) = (self.space.natural(point), None);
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
