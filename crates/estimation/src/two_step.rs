//! Standard errors when a second step takes the estimates of several first steps as given.

use linalg_kit::{Matrix, lower_triangle};
use rayon::prelude::*;

use crate::{Covariance, Estimate, Estimates};

/// One step's estimates, with how each observation moves them.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(crate) estimates: Estimates,
    pub(crate) jacobian: Matrix,
    pub(crate) bread: Matrix,
    pub(crate) coordinate_covariance: Matrix,
    pub(crate) scores: Matrix,
}

/// The rows of a tile of [`gram`]. Their number does not follow the threads, so neither does the rounding.
const TILE: usize = 256;

fn place(whole: &mut Matrix, (row, column): (usize, usize), block: &Matrix) {
    for i in 0..block.rows() {
        whole.row_mut(row + i)[column..][..block.columns()].copy_from_slice(block.row(i));
    }
}

/// The products of all pairs of some equally long rows.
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

    /// Whether its standard errors come from the scores, and so can allow for other estimates that move them.
    pub fn is_robust(&self) -> bool {
        matches!(self.estimates.estimator, Covariance::Sandwich | Covariance::ExpectedSandwich)
    }

    /// Adds what each observation does to the gradient through a sample statistic. `terms` has a column for each
    /// parameter.
    pub fn add_to_scores(&mut self, terms: &Matrix) {
        self.scores = &self.scores + &(terms * &self.jacobian);
    }

    /// Puts its observations on these of `length` dates.
    pub fn spread_over(&mut self, dates: &[usize], length: usize) {
        self.scores = self.scores.spread_over(dates, length);
    }

    /// The covariance of the estimates of the first steps and of this one. `effects` are the derivatives of this
    /// step's estimates with respect to the coordinates of each first one.
    fn joint_covariance(&self, first: &[&Stage], effects: &[Matrix]) -> Matrix {
        if self.is_robust() {
            // A row for each parameter, with how each observation moves it.
            let influence = |effect: &Matrix, stage: &Stage| {
                (effect * &stage.bread).times_transpose(&stage.scores)
            };
            let mut all: Vec<Matrix> =
                first.par_iter().map(|stage| influence(&stage.jacobian, stage)).collect();
            let mut own = influence(&self.jacobian, self);
            for (effect, stage) in effects.iter().zip(first) {
                own = &own + &influence(effect, stage);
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
        let (mut own, mut row) = (self.jacobian.sandwich(&self.coordinate_covariance), 0);
        for (effect, stage) in effects.iter().zip(first) {
            let across = &(effect * &stage.coordinate_covariance) * &stage.jacobian.transpose();
            place(&mut whole, (row, row), &stage.jacobian.sandwich(&stage.coordinate_covariance));
            place(&mut whole, (before, row), &across);
            place(&mut whole, (row, before), &across.transpose());
            own = &own + &effect.sandwich(&stage.coordinate_covariance);
            row += stage.jacobian.rows();
        }
        place(&mut whole, (before, before), &own);
        whole
    }

    /// Joins this second step to the first ones (Newey and McFadden, 1994, §6). Each comes with a prefix for its names,
    /// and the derivatives of the gradient in this step's parameters, in a row for each of its coordinates.
    pub fn after(&self, first: &[(String, &Stage, Matrix)]) -> Estimates {
        let stages = || first.iter().map(|step| (step.0.as_str(), step.1)).chain([("", self)]);
        let total = |size: fn(&Stage) -> usize| stages().map(|stage| size(stage.1)).sum::<usize>();
        let response = self.jacobian.sandwich(&self.bread);
        let effects: Vec<Matrix> =
            first.iter().map(|step| &response * &step.2.transpose()).collect();
        let covariance =
            self.joint_covariance(&first.iter().map(|step| step.1).collect::<Vec<_>>(), &effects);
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
            degrees_of_freedom: total(|stage| stage.estimates.degrees_of_freedom),
            converged: stages().all(|stage| stage.1.estimates.converged),
            ..self.estimates
        }
    }
}
