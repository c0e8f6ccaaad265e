//! An objective in a few parameters, seen from the coordinates of a space.

use autodiff::Dual;
use linalg_kit::Matrix;

use crate::{Objective, Space};

pub(crate) struct InCoordinates<'a, O> {
    pub(crate) objective: O,
    pub(crate) space: &'a Space,
    pub(crate) point: Vec<f64>,
}

impl<O> InCoordinates<'_, O> {
    /// A row for each coordinate, with the parameters' derivatives along it.
    fn directions(&self) -> Matrix {
        let along = |axis| self.space.natural(&Dual::along(&self.point, axis));
        let rows: Vec<_> = (0..self.point.len()).map(along).collect();
        Matrix::from_fn(rows.len(), self.space.parameters().len(), |axis, i| rows[axis][i].slope())
    }
}

impl<O: Objective> Objective for InCoordinates<'_, O> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.point = point.to_vec();
        self.objective.value(&self.space.natural(point))
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.directions().times(&self.objective.gradient())
    }

    fn hessian(&mut self) -> Matrix {
        let gradient = self.objective.gradient();
        let bend = |i, j| {
            let values = self.space.natural(&Dual::along(&Dual::along(&self.point, i), j));
            values.iter().zip(&gradient).map(|(value, slope)| value.slope().slope() * slope).sum()
        };
        let bends = Matrix::from_fn(self.point.len(), self.point.len(), bend);
        &self.directions().sandwich(&self.objective.hessian()) + &bends
    }

    fn scores(&mut self) -> Matrix {
        &self.objective.scores() * &self.directions().transpose()
    }

    fn information(&mut self) -> Option<Matrix> {
        Some(self.directions().sandwich(&self.objective.information()?))
    }
}
