//! The operations on a [`Problem`] that only scorevol's model crates need.

use std::borrow::Cow;

use autodiff::{Recursion, Rows};

use super::Problem;
use crate::parts::{Mapped, Part, Separable};
use crate::taped::OnTape;
use crate::two_step::Stage;
use crate::{Covariance, Error, Maximum, Objective, Space, optimise};

/// Other derivative engines, the pieces of a multistart search, and the first step of a two-step
/// estimator. Import it from `estimation::internal`. It may change in any release.
pub trait ProblemExt<'a>: Sized {
    /// For a log-likelihood that is a sum of parts, each with its own data and some of the parameters.
    /// The parts have the same dates, and the cost is linear in their number.
    fn from_parts<M: Recursion + 'a, S: Recursion + 'a>(
        parts: Vec<Part<'a, M, S>>,
        space: &'a Space,
    ) -> Result<Self, Error>;

    /// For a step so large that differentiating it symbolically for each parameter would cost more than
    /// the passes over the data. The expected information is not available.
    fn taped<M: Recursion>(model: M, rows: &Rows, space: &'a Space) -> Result<Self, Error>;

    /// Begins each search with this many steps of Fisher scoring, if the model gives its information.
    fn score_first(&mut self, steps: usize);

    /// From now on, uses the objective of `other`, which must be the same function of the same
    /// parameters. The standard errors can then come from another derivative engine than the search.
    fn differentiate_as(&mut self, other: Self);

    /// Adds to [`Problem::steps`] those of an auxiliary search that supplied the starting values.
    fn count_steps(&mut self, steps: usize);

    /// The log-likelihood to a few digits, which is enough to choose among starting values.
    fn coarse_value(&mut self, values: &[f64]) -> Result<f64, Error>;

    /// An approximate profile likelihood: the maximum near `start`, with the free parameter at
    /// `position` held. Little work is spent on a maximum that lies below `floor`.
    fn coarse_profile(
        &mut self,
        start: &[f64],
        position: usize,
        floor: f64,
    ) -> Result<Maximum, Error>;

    /// The better of `best` and a search from `start`. That search is abandoned if it progresses too
    /// slowly to reach `best`.
    fn improve(&mut self, best: Maximum, start: &[f64]) -> Maximum;

    /// The objective, evaluated at `values`, for its derivatives with respect to the coordinates.
    fn at(&mut self, values: &[f64]) -> Result<&mut dyn Objective, Error>;

    /// The sample statistics that the model depends on, at a maximum.
    fn statistics(&mut self, maximum: &Maximum) -> Vec<f64>;

    /// The path of each entry of the state at a maximum, without the state after the last row. It is
    /// `None` for an objective that keeps no paths, such as a sum of parts.
    fn states(&mut self, maximum: &Maximum) -> Option<Vec<Vec<f64>>>;

    /// The mean over the rows of ln |dx′/dx| at a maximum, which is −∞ if a derivative is zero. It is
    /// `None` unless the recursion has a single state.
    fn lyapunov_exponent(&mut self, maximum: &Maximum) -> Option<f64>;

    /// The estimates, with what a later step of estimation needs to account for their error.
    fn stage(&mut self, maximum: &Maximum, estimator: Covariance) -> Result<Stage, Error>;

    /// [`stage`](Self::stage) without each observation's score, which only a sandwich covariance needs.
    fn stage_without_scores(
        &mut self,
        maximum: &Maximum,
        estimator: Covariance,
    ) -> Result<Stage, Error>;
}

impl<'a> ProblemExt<'a> for Problem<'a> {
    fn from_parts<M: Recursion + 'a, S: Recursion + 'a>(
        parts: Vec<Part<'a, M, S>>,
        space: &'a Space,
    ) -> Result<Self, Error> {
        let has_cheap_hessian = parts.len() > 1;
        let mut problem = Self::from_objective(Separable::new(parts, space)?, space)?;
        problem.function.has_cheap_hessian = has_cheap_hessian;
        Ok(problem)
    }

    fn taped<M: Recursion>(model: M, rows: &Rows, space: &'a Space) -> Result<Self, Error> {
        let mapped = Mapped { model: model.into(), space: Cow::Borrowed(space) };
        Self::from_objective(OnTape::new(&mapped, rows), space)
    }

    fn score_first(&mut self, steps: usize) {
        self.function.scoring_steps = steps;
    }

    fn differentiate_as(&mut self, other: Self) {
        self.function.replace(other.function.objective);
    }

    fn count_steps(&mut self, steps: usize) {
        self.function.steps += steps;
    }

    fn coarse_value(&mut self, values: &[f64]) -> Result<f64, Error> {
        let point = self.feasible_point(values)?;
        Ok(self.function.coarsely(&self.region.has_kinks, |function| function.value(&point)))
    }

    fn coarse_profile(
        &mut self,
        start: &[f64],
        position: usize,
        floor: f64,
    ) -> Result<Maximum, Error> {
        let point = self.feasible_point(start)?;
        let axis = self.space.free().position(|(free, _)| free == position);
        let axis = axis.ok_or(Error::Length { expected: point.len(), found: position })?;
        Ok(optimise::coarse_profile(&mut self.function, &self.region, point, axis, floor))
    }

    fn improve(&mut self, best: Maximum, start: &[f64]) -> Maximum {
        match self.feasible_point(start) {
            Ok(point) if self.function.value(&point).is_finite() => {
                let found = optimise::maximise(&mut self.function, &self.region, point, best.value);
                best.or(found)
            }
            _ => best,
        }
    }

    fn at(&mut self, values: &[f64]) -> Result<&mut dyn Objective, Error> {
        let point = self.space.coordinates(values)?;
        Ok(self.function.release(&point))
    }

    fn statistics(&mut self, maximum: &Maximum) -> Vec<f64> {
        self.function.value(&maximum.point);
        self.function.objective.statistics()
    }

    fn states(&mut self, maximum: &Maximum) -> Option<Vec<Vec<f64>>> {
        self.function.value(&maximum.point);
        self.function.objective.states()
    }

    fn lyapunov_exponent(&mut self, maximum: &Maximum) -> Option<f64> {
        self.function.value(&maximum.point);
        self.function.objective.lyapunov_exponent()
    }

    fn stage(&mut self, maximum: &Maximum, estimator: Covariance) -> Result<Stage, Error> {
        let stage = self.infer(maximum, estimator)?;
        Ok(Stage { scores: self.function.objective.scores(), ..stage })
    }

    fn stage_without_scores(
        &mut self,
        maximum: &Maximum,
        estimator: Covariance,
    ) -> Result<Stage, Error> {
        self.infer(maximum, estimator)
    }
}
