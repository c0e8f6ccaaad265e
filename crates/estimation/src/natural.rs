//! The chain rule from an objective in the parameters to one in the coordinates of a space.

use autodiff::Dual;
use linalg_kit::Matrix;

use crate::{Objective, Space};

pub(crate) struct InCoordinates<'a> {
    objective: Box<dyn Objective + 'a>,
    space: &'a Space,
    /// The coordinates at which the objective was last evaluated.
    point: Vec<f64>,
}

impl<'a> InCoordinates<'a> {
    pub(crate) fn new(objective: Box<dyn Objective + 'a>, space: &'a Space) -> Self {
        Self { objective, space, point: Vec::new() }
    }

    /// A row for each coordinate, with the parameters' derivatives along it.
    fn directions(&self) -> Matrix {
        let along = |axis| self.space.natural(&Dual::along(&self.point, axis));
        let rows: Vec<_> = (0..self.point.len()).map(along).collect();
        Matrix::from_fn(rows.len(), self.space.parameters().len(), |axis, i| rows[axis][i].slope())
    }
}

impl Objective for InCoordinates<'_> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.point = point.to_vec();
        self.objective.value(&self.space.natural(point))
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.directions().times(&self.objective.gradient())
    }

    fn hessian(&mut self) -> Matrix {
        let gradient = self.objective.gradient();
        // The map to the parameters is nonlinear, so its second derivatives add a term.
        let second_order = |i, j| {
            let values = self.space.natural(&Dual::along(&Dual::along(&self.point, i), j));
            values.iter().zip(&gradient).map(|(value, slope)| value.slope().slope() * slope).sum()
        };
        let of_map = Matrix::from_fn(self.point.len(), self.point.len(), second_order);
        &self.directions().sandwich(&self.objective.hessian()) + &of_map
    }

    fn scores(&mut self) -> Matrix {
        &self.objective.scores() * &self.directions().transpose()
    }

    fn information(&mut self) -> Option<Matrix> {
        Some(self.directions().sandwich(&self.objective.information()?))
    }
}
