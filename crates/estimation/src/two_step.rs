//! Standard errors when a second step takes the estimates of several first steps as given.

use linalg_kit::{Matrix, lower_triangle};
use rayon::prelude::*;

use crate::{Covariance, Estimate, Estimates};

/// The estimates of one step, with what is needed to find each observation's influence on them.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(crate) estimates: Estimates,
    /// The derivatives of the parameters, in rows, with respect to the coordinates.
    pub(crate) jacobian: Matrix,
    /// The inverse of minus the Hessian in the coordinates, or of what the estimator uses in its
    /// place.
    pub(crate) bread: Matrix,
    pub(crate) coordinate_covariance: Matrix,
    /// Each observation's score in the coordinates, in a row.
    pub(crate) scores: Matrix,
}

/// The rows in a tile of [`gram`]. It does not depend on the number of threads, so neither does the
/// rounding.
const TILE: usize = 256;

/// Copies `block` into `whole`, with its first entry at (row, column).
fn place(whole: &mut Matrix, (row, column): (usize, usize), block: &Matrix) {
    for i in 0..block.rows() {
        whole.row_mut(row + i)[column..][..block.columns()].copy_from_slice(block.row(i));
    }
}

/// The Gram matrix: the inner products of all pairs of rows, which must be equally long.
pub fn gram(rows: &[&[f64]]) -> Matrix {
    let tile = |rows: &[&[f64]]| {
        Matrix::from_row_major(rows.len(), rows[0].len(), rows.concat()).unwrap_or_default()
    };
    let tiles: Vec<Matrix> = rows.par_chunks(TILE).map(tile).collect();
    let pairs: Vec<_> = lower_triangle(tiles.len()).collect();
    let products: Vec<Matrix> =
        pairs.par_iter().map(|&(i, j)| tiles[i].times_transpose(&tiles[j])).collect();
    let mut whole = Matrix::zeros(rows.len(), rows.len());
    for ((i, j), product) in pairs.into_iter().zip(products) {
        place(&mut whole, (i * TILE, j * TILE), &product);
        place(&mut whole, (j * TILE, i * TILE), &product.transpose());
    }
    whole
}

impl Stage {
    /// The estimates, as if this were the only step.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// Whether the standard errors are of the sandwich kind, which can allow for an earlier step's
    /// influence on the scores.
    pub fn is_robust(&self) -> bool {
        matches!(self.estimates.estimator, Covariance::Sandwich | Covariance::ExpectedSandwich)
    }

    /// Adds each observation's influence on the gradient through a sample statistic. `terms` has a
    /// row for each observation and a column for each parameter.
    pub fn add_to_scores(&mut self, terms: &Matrix) {
        self.scores = &self.scores + &(terms * &self.jacobian);
    }

    /// Moves the scores to the positions `dates` of a sample of `length` dates. The other dates get
    /// zero scores.
    pub fn spread_over(&mut self, dates: &[usize], length: usize) {
        self.scores = self.scores.spread_over(dates, length);
    }

    /// The covariance of the estimates of the first steps and of this one. `responses` are the derivatives of this
    /// step's estimates with respect to the coordinates of each first one.
    fn joint_covariance(&self, first: &[&Stage], responses: &[Matrix]) -> Matrix {
        if self.is_robust() {
            // Each observation's influence on each parameter, with a row for each parameter.
            let influence = |response: &Matrix, stage: &Stage| {
                (response * &stage.bread).times_transpose(&stage.scores)
            };
            let mut all: Vec<Matrix> =
                first.par_iter().map(|stage| influence(&stage.jacobian, stage)).collect();
            let mut own = influence(&self.jacobian, self);
            for (response, stage) in responses.iter().zip(first) {
                own = &own + &influence(response, stage);
            }
            all.push(own);
            return gram(
                &all.iter()
                    .flat_map(|rows| (0..rows.rows()).map(|i| rows.row(i)))
                    .collect::<Vec<_>>(),
            );
        }
        let before: usize = first.iter().map(|stage| stage.jacobian.rows()).sum();
        let mut whole = Matrix::zeros(before + self.jacobian.rows(), before + self.jacobian.rows());
        let mut own = self.jacobian.sandwich(&self.coordinate_covariance);
        let mut row = 0;
        for (response, stage) in responses.iter().zip(first) {
            let across = &(response * &stage.coordinate_covariance) * &stage.jacobian.transpose();
            place(&mut whole, (row, row), &stage.jacobian.sandwich(&stage.coordinate_covariance));
            place(&mut whole, (before, row), &across);
            place(&mut whole, (row, before), &across.transpose());
            own = &own + &response.sandwich(&stage.coordinate_covariance);
            row += stage.jacobian.rows();
        }
        place(&mut whole, (before, before), &own);
        whole
    }

    /// The estimates of the first steps and of this second step, with their joint covariance (Newey
    /// and McFadden, 1994, §6).
    ///
    /// Each entry of `first` has a prefix for the step's parameter names, the step, and a matrix of
    /// cross derivatives. That matrix has a row for each of the first step's coordinates, holding
    /// the derivatives of this step's gradient in its parameters.
    pub fn after(&self, first: &[(String, &Stage, Matrix)]) -> Estimates {
        let stages =
            || first.iter().map(|(prefix, stage, _)| (prefix.as_str(), *stage)).chain([("", self)]);
        let inverse_curvature = self.jacobian.sandwich(&self.bread);
        let responses: Vec<Matrix> =
            first.iter().map(|(_, _, cross)| &inverse_curvature * &cross.transpose()).collect();
        let first_stages: Vec<&Stage> = first.iter().map(|(_, stage, _)| *stage).collect();
        let covariance = self.joint_covariance(&first_stages, &responses);
        let named = stages().flat_map(|(prefix, stage)| {
            stage.estimates.parameters.iter().map(move |parameter| (prefix, parameter))
        });
        let parameters = named.enumerate().map(|(i, (prefix, parameter))| Estimate {
            name: format!("{prefix}{}", parameter.name),
            std_error: parameter
                .std_error
                .map(|_| covariance[(i, i)].sqrt())
                .filter(|error| error.is_finite()),
            ..*parameter
        });
        let active_bounds = stages().flat_map(|(prefix, stage)| {
            stage.estimates.active_bounds.iter().map(move |bound| bound.with_prefix(prefix))
        });
        Estimates {
            parameters: parameters.collect(),
            active_bounds: active_bounds.collect(),
            covariance,
            degrees_of_freedom: stages().map(|(_, stage)| stage.estimates.degrees_of_freedom).sum(),
            converged: stages().all(|(_, stage)| stage.estimates.converged),
            ..self.estimates
        }
    }
}
