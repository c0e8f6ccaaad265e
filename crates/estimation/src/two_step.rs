//! Standard errors when a second step takes the estimates of several first steps as given.

use linalg_kit::Matrix;

use crate::{Covariance, Estimate, Estimates};

/// One step's estimates, with how each observation moves them.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(crate) estimates: Estimates,
    pub(crate) jacobian: Matrix,
    pub(crate) bread: Matrix,
    pub(crate) spread: Matrix,
    pub(crate) scores: Matrix,
}

fn place(whole: &mut Matrix, (row, column): (usize, usize), block: &Matrix) {
    for i in 0..block.rows() {
        whole.row_mut(row + i)[column..][..block.columns()].copy_from_slice(block.row(i));
    }
}

impl Stage {
    /// The estimates, as if this were the only step.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The derivatives of the parameters, in rows, with respect to the coordinates.
    pub fn jacobian(&self) -> &Matrix {
        &self.jacobian
    }

    /// Joins this second step to the first ones (Newey and McFadden, 1994, §6). Each comes with a prefix
    /// for its names, and the derivatives of this step's gradient with respect to its coordinates.
    pub fn after(&self, first: &[(String, &Stage, Matrix)]) -> Estimates {
        let stages = || first.iter().map(|step| (step.0.as_str(), step.1)).chain([("", self)]);
        let total = |size: fn(&Stage) -> usize| stages().map(|stage| size(stage.1)).sum::<usize>();
        let count = total(|stage| stage.jacobian.rows());
        let size = total(|stage| stage.jacobian.columns());
        let length = stages().map(|stage| stage.1.scores.rows()).max().unwrap_or(0);
        let mut effects = Matrix::zeros(count, size);
        let mut own = Matrix::zeros(size, size);
        let mut influence = Matrix::zeros(length, size);
        let (mut row, mut column) = (0, 0);
        for (i, (_, stage)) in stages().enumerate() {
            place(&mut effects, (row, column), &stage.jacobian);
            if let Some((_, _, cross)) = first.get(i) {
                place(
                    &mut effects,
                    (count - self.jacobian.rows(), column),
                    &(&(&self.jacobian * &self.bread) * cross),
                );
            }
            place(&mut own, (column, column), &stage.spread);
            place(&mut influence, (0, column), &(&stage.scores * &stage.bread));
            row += stage.jacobian.rows();
            column += stage.jacobian.columns();
        }
        let is_robust =
            matches!(self.estimates.estimator, Covariance::Sandwich | Covariance::ExpectedSandwich);
        let covariance =
            effects.sandwich(&if is_robust { &influence.transpose() * &influence } else { own });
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
        Estimates {
            parameters: parameters.collect(),
            covariance,
            degrees_of_freedom: total(|stage| stage.estimates.degrees_of_freedom),
            converged: stages().all(|stage| stage.1.estimates.converged),
            ..self.estimates
        }
    }
}
