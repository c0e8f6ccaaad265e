//! A log-likelihood over a parameter space: search it, then report the estimates.

use autodiff::{Dual, Recursion, Rows};
use linalg_kit::Matrix;

use crate::natural::InCoordinates;
use crate::optimise::{self, Region, Tracked};
use crate::parts::{self, Part, Separable};
use crate::taped::OnTape;
use crate::two_step::Stage;
use crate::{Covariance, Error, Estimate, Estimates, Maximum, Objective, Space};

/// A variance below this share of the squared estimate is the rounding of zero.
const PINNED: f64 = 1e-24;
/// A point next to a smooth maximum stands in for it if its squared scores are at most this share.
const CALMER: f64 = 0.5;
/// The most parameters that an error lists.
const MOST_NAMES: usize = 12;

type Natural<'a> = Box<dyn Fn(&[Dual]) -> Vec<Dual> + 'a>;

/// The map for a model that has no implied parameters.
fn natural_in(space: &Space) -> Natural<'_> {
    Box::new(|coordinates| space.natural(coordinates))
}

/// A maximum likelihood problem. Points are given and returned as values of all the parameters.
/// The [crate's front page](crate) has an example, and so has [`Objective`].
pub struct Problem<'a> {
    space: &'a Space,
    region: Region,
    function: Tracked<'a>,
    natural: Natural<'a>,
}

impl<'a> Problem<'a> {
    /// For a model with the parameters of `space`.
    pub fn new<M: Recursion + 'a>(
        model: M,
        rows: &'a Rows,
        space: &'a Space,
    ) -> Result<Self, Error> {
        Self::with_statistics(model, Vec::<M>::new(), rows, space)
    }

    /// For a model that depends on sums over the sample, each with the model's parameters.
    pub fn with_statistics(
        model: impl Recursion + 'a,
        sums: Vec<impl Recursion + 'a>,
        rows: &'a Rows,
        space: &'a Space,
    ) -> Result<Self, Error> {
        space.check_length(model.parameters())?;
        let model = std::rc::Rc::new(model);
        let likelihood =
            parts::likelihood(model.clone(), sums, rows, std::borrow::Cow::Borrowed(space));
        let natural =
            Box::new(move |coordinates: &[Dual]| model.reparametrise(&space.natural(coordinates)));
        Self::from_boxed(Box::new(likelihood), natural, space)
    }

    /// For a log-likelihood that is a sum of parts, each with its own data and some of the parameters.
    /// The parts have the same dates, and the cost is linear in their number.
    #[doc(hidden)]
    pub fn from_parts<M: Recursion + 'a, S: Recursion + 'a>(
        parts: Vec<Part<'a, M, S>>,
        space: &'a Space,
    ) -> Result<Self, Error> {
        let has_cheap_hessian = parts.len() > 1;
        let mut problem = Self::from_objective(Separable::new(parts, space)?, space)?;
        problem.function.has_cheap_hessian = has_cheap_hessian;
        Ok(problem)
    }

    /// For a step so large that differentiating it for each parameter would cost more than the data. It has no
    /// information.
    #[doc(hidden)]
    pub fn taped<M: Recursion>(model: M, rows: &Rows, space: &'a Space) -> Result<Self, Error> {
        let mapped =
            parts::Mapped { model: model.into(), space: std::borrow::Cow::Borrowed(space) };
        Self::from_objective(OnTape::new(&mapped, rows), space)
    }

    /// For derivatives of your own, with respect to a few parameters themselves.
    #[doc(hidden)]
    pub fn in_parameters(objective: impl Objective + 'a, space: &'a Space) -> Result<Self, Error> {
        Self::from_objective(InCoordinates { objective, space, point: Vec::new() }, space)
    }

    /// Rejects the points whose values fail a test, for a restriction that is not linear.
    pub fn guard(&mut self, is_allowed: impl Fn(&[f64]) -> bool + 'a) {
        let space = self.space;
        self.function.guard = Box::new(move |point| is_allowed(&space.natural(point)));
    }

    /// Begins each search with this many steps of Fisher scoring, if the model has an information.
    #[doc(hidden)]
    pub fn score_first(&mut self, steps: usize) {
        self.function.scoring_steps = steps;
    }

    /// Takes the objective of another problem with the same values, for the standard errors.
    #[doc(hidden)]
    pub fn differentiate_as(&mut self, other: Self) {
        self.function.replace(other.function.objective);
    }

    /// Ends each search after this many steps.
    #[doc(hidden)]
    pub fn limit_steps(&mut self, steps: usize) {
        self.function.most_steps = steps;
    }

    /// The steps of all its searches so far.
    #[doc(hidden)]
    pub fn steps(&self) -> usize {
        self.function.steps
    }

    /// Counts the steps of a search on another problem, which gave this one its starting point.
    #[doc(hidden)]
    pub fn count_steps(&mut self, steps: usize) {
        self.function.steps += steps;
    }

    /// Whether a search ended on that limit.
    #[doc(hidden)]
    pub fn was_cut_short(&self, maximum: &Maximum) -> bool {
        !maximum.converged && maximum.iterations >= self.function.most_steps
    }

    /// For derivatives of your own, with respect to the [coordinates](Space::natural) of `space`.
    pub fn from_objective(objective: impl Objective + 'a, space: &'a Space) -> Result<Self, Error> {
        Self::from_boxed(Box::new(objective), natural_in(space), space)
    }

    /// What every constructor ends in. It is not generic, so it is compiled once.
    fn from_boxed(
        objective: Box<dyn Objective + 'a>,
        natural: Natural<'a>,
        space: &'a Space,
    ) -> Result<Self, Error> {
        Ok(Self { space, region: space.region()?, function: Tracked::new(objective), natural })
    }

    fn enter(&self, values: &[f64]) -> Result<Vec<f64>, Error> {
        self.space.enter(&self.region, self.space.coordinates(values)?)
    }

    /// The log-likelihood at the feasible point next to `values`, or −∞ where it is undefined.
    pub fn value(&mut self, values: &[f64]) -> Result<f64, Error> {
        let point = self.enter(values)?;
        Ok(self.function.value(&point))
    }

    /// The same to a few digits, which is enough to choose a start.
    #[doc(hidden)]
    pub fn rough_value(&mut self, values: &[f64]) -> Result<f64, Error> {
        let point = self.enter(values)?;
        Ok(self.function.sketched(&self.region.rough, |function| function.value(&point)))
    }

    /// The objective, evaluated at `values`, for its derivatives with respect to the coordinates.
    #[doc(hidden)]
    pub fn at(&mut self, values: &[f64]) -> Result<&mut dyn Objective, Error> {
        let point = self.space.coordinates(values)?;
        Ok(self.function.release(&point))
    }

    /// Climbs from the feasible point next to `start`.
    pub fn maximise(&mut self, start: &[f64]) -> Result<Maximum, Error> {
        let point = self.enter(start)?;
        if !self.function.value(&point).is_finite() {
            let named = self.space.parameters().iter().zip(self.values_at(&point)).take(MOST_NAMES);
            let point: Vec<_> =
                named.map(|(parameter, value)| format!("{} = {value}", parameter.name)).collect();
            return Err(Error::NotFinite(point.join(", ")));
        }
        Ok(optimise::maximise(&mut self.function, &self.region, point, f64::NEG_INFINITY))
    }

    /// The better of `best` and a search from `start`, which is given up if it creeps below `best`.
    #[doc(hidden)]
    pub fn improve(&mut self, best: Maximum, start: &[f64]) -> Maximum {
        match self.enter(start) {
            Ok(point) if self.function.value(&point).is_finite() => {
                let found = optimise::maximise(&mut self.function, &self.region, point, best.value);
                best.or(found)
            }
            _ => best,
        }
    }

    /// A rough top of the log-likelihood near `start`, with the free parameter at `position` held.
    /// Little work is spent on a top that lies below `floor`.
    #[doc(hidden)]
    pub fn sketch(&mut self, start: &[f64], position: usize, floor: f64) -> Result<Maximum, Error> {
        let point = self.enter(start)?;
        let axis = self.space.free().position(|free| free.0 == position);
        let axis = axis.ok_or(Error::Length { expected: point.len(), found: position })?;
        Ok(optimise::sketch(&mut self.function, &self.region, point, axis, floor))
    }

    /// The best of the searches from each start. It fails only if all of them do.
    pub fn maximise_from<S: AsRef<[f64]>>(
        &mut self,
        starts: impl IntoIterator<Item = S>,
    ) -> Result<Maximum, Error> {
        let found = starts.into_iter().map(|start| self.maximise(start.as_ref()));
        let best = found.reduce(|best, found| match (best, found) {
            (Ok(best), Ok(found)) => Ok(best.or(found)),
            (best, found) => best.or(found),
        });
        best.unwrap_or(Err(Error::Length { expected: 1, found: 0 }))
    }

    /// The number of coordinates that the search moves.
    pub fn dimension(&self) -> usize {
        self.region.sizes.len()
    }

    fn values_at(&self, point: &[f64]) -> Vec<f64> {
        (self.natural)(&Dual::along(point, point.len())).iter().map(|x| x.value()).collect()
    }

    /// The parameters at which a search ended.
    pub fn values(&self, maximum: &Maximum) -> Vec<f64> {
        self.values_at(&maximum.point)
    }

    /// The smooth maxima that the searches so far have found.
    #[doc(hidden)]
    pub fn maxima(&self) -> &[Maximum] {
        &self.function.found
    }

    /// The sample statistics where a search ended.
    #[doc(hidden)]
    pub fn statistics(&mut self, maximum: &Maximum) -> Vec<f64> {
        self.function.value(&maximum.point);
        self.function.objective.statistics()
    }

    /// Where a search ended, the value of each entry of the state as it meets each row, in time order.
    /// The state after the last row is not among them. It is `None` for a sum of parts.
    #[doc(hidden)]
    pub fn states(&mut self, maximum: &Maximum) -> Option<Vec<Vec<f64>>> {
        self.function.value(&maximum.point);
        self.function.objective.states()
    }

    /// Where a search ended, the mean over the rows of ln |dx′/dx|, which is −∞ if a slope is zero.
    /// It is `None` unless the recursion has a single state.
    #[doc(hidden)]
    pub fn lyapunov_exponent(&mut self, maximum: &Maximum) -> Option<f64> {
        self.function.value(&maximum.point);
        self.function.objective.lyapunov_exponent()
    }

    /// The estimates where a search ended, with standard errors by the delta method.
    pub fn estimates(
        &mut self,
        maximum: &Maximum,
        estimator: Covariance,
    ) -> Result<Estimates, Error> {
        Ok(self.summarise(maximum, estimator)?.estimates)
    }

    /// The estimates, with what a later step of estimation needs to account for their error.
    #[doc(hidden)]
    pub fn stage(&mut self, maximum: &Maximum, estimator: Covariance) -> Result<Stage, Error> {
        let stage = self.summarise(maximum, estimator)?;
        Ok(Stage { scores: self.function.objective.scores(), ..stage })
    }

    /// The same without the scores.
    #[doc(hidden)]
    pub fn summarise(&mut self, maximum: &Maximum, estimator: Covariance) -> Result<Stage, Error> {
        let point = &maximum.point;
        let is_expected =
            matches!(estimator, Covariance::ExpectedSandwich | Covariance::Information);
        if is_expected && self.region.rough.contains(&true) {
            self.step_off_cusp(point, maximum.on_kink);
        } else {
            self.function.value(point);
        }
        let spread = estimator.spread(self.function.objective.as_mut(), &self.region, maximum)?;
        let values = self.values(maximum);
        let jacobian = self.jacobian(point);
        let covariance = jacobian.sandwich(&spread.matrix);

        let positions = self.space.free_positions();
        let mut is_at_bound = vec![false; values.len()];
        let mut active_bounds = Vec::new();
        for limit in self.region.active(point).filter(|limit| !limit.is_equality) {
            active_bounds.extend(self.space.describe(limit, &values));
            for &(axis, _) in &limit.terms {
                is_at_bound[positions[axis]] = true;
            }
        }
        let parameters = self.space.parameters().iter().enumerate().map(|(i, parameter)| {
            let is_identified = jacobian
                .row(i)
                .iter()
                .zip(&spread.is_identified)
                .all(|(&slope, &is)| is || slope == 0.0);
            // An equality can pin a parameter to another that is on a bound.
            let is_pinned = covariance[(i, i)] <= PINNED * values[i].powi(2);
            let has_error = is_identified && !is_at_bound[i] && !is_pinned;
            Estimate {
                name: parameter.name.clone(),
                value: values[i],
                std_error: Some(covariance[(i, i)].sqrt())
                    .filter(|error| has_error && error.is_finite()),
                is_fixed: parameter.fixed.is_some(),
                is_at_bound: is_at_bound[i]
                    || (is_pinned && is_identified && parameter.is_free() && maximum.on_bound),
            }
        });
        let estimates = Estimates {
            parameters: parameters.collect(),
            covariance,
            estimator,
            log_likelihood: maximum.value,
            degrees_of_freedom: spread.degrees_of_freedom,
            converged: maximum.converged,
            iterations: self.function.steps,
            active_bounds,
        };
        Ok(Stage {
            estimates,
            jacobian,
            bread: spread.bread,
            spread: spread.matrix,
            scores: Matrix::default(),
        })
    }

    /// A maximum on a cusp or next to one makes one observation's slope huge, which says nothing about the
    /// estimate's spread. So this evaluates the objective a small part of a standard error away, at whichever
    /// of a few points has the smallest scores in the rough parameters.
    fn step_off_cusp(&mut self, point: &[f64], is_on_kink: bool) {
        let Region { rough, sizes, .. } = &self.region;
        let mut scores_at = |point: &[f64]| {
            if !self.function.value(point).is_finite() {
                return f64::INFINITY;
            }
            let products = self.function.objective.outer_product();
            (0..point.len())
                .filter(|&i| rough[i])
                .map(|i| products[(i, i)] * sizes[i].powi(2))
                .sum()
        };
        let to_beat = if is_on_kink { f64::INFINITY } else { CALMER * scores_at(point) };
        let mut calmest = (to_beat, point.to_vec());
        for shift in [1e-3, -1e-3, 3e-3, -3e-3] {
            let step: Vec<f64> =
                (0..point.len()).map(|i| f64::from(rough[i]) * shift * sizes[i]).collect();
            let moved = self.region.advance(point, &step).0;
            let size = scores_at(&moved);
            if size < calmest.0 {
                calmest = (size, moved.to_vec());
            }
        }
        self.function.value(&calmest.1);
    }

    /// The derivatives of the parameters, in rows, with respect to the coordinates.
    fn jacobian(&self, point: &[f64]) -> Matrix {
        let columns: Vec<_> =
            (0..point.len()).map(|axis| (self.natural)(&Dual::along(point, axis))).collect();
        Matrix::from_fn(self.space.parameters().len(), point.len(), |i, axis| {
            columns[axis][i].slope()
        })
    }
}
