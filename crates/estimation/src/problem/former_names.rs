//! The methods of [`ProblemExt`] under their former names, for callers that do not import it yet.

use super::{Problem, ProblemExt};
use crate::internal::{Part, Stage};
use crate::{Covariance, Error, Maximum, Objective, Recursion, Rows, Space};

#[doc(hidden)]
#[rustfmt::skip]
impl<'a> Problem<'a> {
    pub fn from_parts<M: Recursion + 'a, S: Recursion + 'a>(parts: Vec<Part<'a, M, S>>, space: &'a Space) -> Result<Self, Error> { ProblemExt::from_parts(parts, space) } // former name
    pub fn taped<M: Recursion>(model: M, rows: &Rows, space: &'a Space) -> Result<Self, Error> { ProblemExt::taped(model, rows, space) } // former name
    pub fn score_first(&mut self, steps: usize) { ProblemExt::score_first(self, steps) } // former name
    pub fn differentiate_as(&mut self, other: Self) { ProblemExt::differentiate_as(self, other) } // former name
    pub fn count_steps(&mut self, steps: usize) { ProblemExt::count_steps(self, steps) } // former name
    pub fn rough_value(&mut self, values: &[f64]) -> Result<f64, Error> { ProblemExt::coarse_value(self, values) } // former name
    pub fn sketch(&mut self, start: &[f64], position: usize, floor: f64) -> Result<Maximum, Error> { ProblemExt::coarse_profile(self, start, position, floor) } // former name
    pub fn improve(&mut self, best: Maximum, start: &[f64]) -> Maximum { ProblemExt::improve(self, best, start) } // former name
    pub fn at(&mut self, values: &[f64]) -> Result<&mut dyn Objective, Error> { ProblemExt::at(self, values) } // former name
    pub fn statistics(&mut self, maximum: &Maximum) -> Vec<f64> { ProblemExt::statistics(self, maximum) } // former name
    pub fn states(&mut self, maximum: &Maximum) -> Option<Vec<Vec<f64>>> { ProblemExt::states(self, maximum) } // former name
    pub fn lyapunov_exponent(&mut self, maximum: &Maximum) -> Option<f64> { ProblemExt::lyapunov_exponent(self, maximum) } // former name
    pub fn stage(&mut self, maximum: &Maximum, estimator: Covariance) -> Result<Stage, Error> { ProblemExt::stage(self, maximum, estimator) } // former name
    pub fn summarise(&mut self, maximum: &Maximum, estimator: Covariance) -> Result<Stage, Error> { ProblemExt::stage_without_scores(self, maximum, estimator) } // former name
}
