//! From a maximum to estimates with standard errors.

use autodiff::Dual;
use linalg_kit::Matrix;

use super::Problem;
use crate::optimise::Region;
use crate::two_step::Stage;
use crate::{Covariance, Error, Estimate, Estimates, Maximum};

/// A variance below this share of the squared estimate is zero up to rounding.
const ZERO_VARIANCE: f64 = 1e-24;
/// A point next to a smooth maximum replaces it only if its squared scores are at most this share of
/// the maximum's. A smaller difference is not the work of a cusp.
const SMALLER_SCORES: f64 = 0.5;
/// The moves away from a cusp, as shares of each parameter's size: well within a standard error.
const CUSP_SHIFTS: [f64; 4] = [1e-3, -1e-3, 3e-3, -3e-3];

impl Problem<'_> {
    /// The estimates and their covariance, without each observation's score.
    pub(super) fn infer(
        &mut self,
        maximum: &Maximum,
        estimator: Covariance,
    ) -> Result<Stage, Error> {
        let point = &maximum.point;
        let uses_information =
            matches!(estimator, Covariance::ExpectedSandwich | Covariance::Information);
        if uses_information && self.region.has_kinks.contains(&true) {
            self.step_off_cusp(point, maximum.on_kink);
        } else {
            self.function.value(point);
        }
        let of_coordinates =
            estimator.of_coordinates(self.function.objective.as_mut(), &self.region, maximum)?;
        let values = self.values(maximum);
        let jacobian = self.jacobian(point);
        let covariance = jacobian.sandwich(&of_coordinates.matrix);

        let positions = self.space.free_positions();
        let mut is_at_bound = vec![false; values.len()];
        let mut active_bounds = Vec::new();
        for limit in self.region.active(point).filter(|limit| !limit.is_equality) {
            active_bounds.extend(self.space.describe(limit, &values));
            for &(axis, _) in &limit.terms {
                is_at_bound[positions[axis]] = true;
            }
        }

        let mut parameters = Vec::with_capacity(values.len());
        for (i, parameter) in self.space.parameters().iter().enumerate() {
            // A parameter is identified if every coordinate that it depends on is.
            let mut coordinates = jacobian.row(i).iter().zip(&of_coordinates.is_identified);
            let is_identified =
                coordinates.all(|(&slope, &is_identified)| is_identified || slope == 0.0);
            // An equality can pin a parameter to another that is on a bound.
            let is_pinned = covariance[(i, i)] <= ZERO_VARIANCE * values[i].powi(2);
            let has_error = is_identified && !is_at_bound[i] && !is_pinned;
            parameters.push(Estimate {
                name: parameter.name.clone(),
                value: values[i],
                std_error: Some(covariance[(i, i)].sqrt())
                    .filter(|error| has_error && error.is_finite()),
                is_fixed: parameter.fixed.is_some(),
                is_at_bound: is_at_bound[i]
                    || (is_pinned && is_identified && parameter.is_free() && maximum.on_bound),
            });
        }
        let estimates = Estimates {
            parameters,
            covariance,
            estimator,
            log_likelihood: maximum.value,
            degrees_of_freedom: of_coordinates.degrees_of_freedom,
            converged: maximum.converged,
            iterations: self.function.steps,
            active_bounds,
        };
        Ok(Stage {
            estimates,
            jacobian,
            bread: of_coordinates.bread,
            coordinate_covariance: of_coordinates.matrix,
            scores: Matrix::default(),
        })
    }

    /// Leaves the objective evaluated at a point near the maximum where no score is inflated by a cusp.
    ///
    /// On or next to a cusp, one observation's score is huge, which says nothing about the variance of
    /// the estimate. So a few nearby points are tried, and the one with the smallest scores in the
    /// parameters with kinks is kept.
    fn step_off_cusp(&mut self, point: &[f64], is_on_kink: bool) {
        let Region { has_kinks, sizes, .. } = &self.region;
        let mut squared_scores = |point: &[f64]| {
            if !self.function.value(point).is_finite() {
                return f64::INFINITY;
            }
            let products = self.function.objective.outer_product();
            (0..point.len())
                .filter(|&i| has_kinks[i])
                .map(|i| products[(i, i)] * sizes[i].powi(2))
                .sum()
        };
        let mut smallest =
            if is_on_kink { f64::INFINITY } else { SMALLER_SCORES * squared_scores(point) };
        let mut chosen = point.to_vec();
        for shift in CUSP_SHIFTS {
            let step: Vec<f64> =
                (0..point.len()).map(|i| f64::from(has_kinks[i]) * shift * sizes[i]).collect();
            let moved = self.region.advance(point, &step).point;
            let found = squared_scores(&moved);
            if found < smallest {
                smallest = found;
                chosen = moved.to_vec();
            }
        }
        self.function.value(&chosen);
    }

    /// The derivatives of the parameters, in rows, with respect to the coordinates, in columns.
    fn jacobian(&self, point: &[f64]) -> Matrix {
        let columns: Vec<_> =
            (0..point.len()).map(|axis| (self.to_parameters)(&Dual::along(point, axis))).collect();
        Matrix::from_fn(self.space.parameters().len(), point.len(), |i, axis| {
            columns[axis][i].slope()
        })
    }
}
