//! A log-likelihood over a parameter space: maximise it, then report the estimates.

mod extension;
mod former_names; // former name
mod inference;

use std::borrow::Cow;
use std::rc::Rc;

use autodiff::{Dual, Recursion, Rows};

use crate::natural::InCoordinates;
use crate::optimise::{self, Region, Tracked};
use crate::{Covariance, Error, Estimates, Maximum, Objective, Space, parts};

pub use extension::ProblemExt;

/// The most parameters that an error lists, so that the message stays readable.
const MOST_NAMES: usize = 12;

/// The map from the coordinates of the search to all the parameters, with its derivative.
type ToParameters<'a> = Box<dyn Fn(&[Dual]) -> Vec<Dual> + 'a>;

/// The map for a model that has no implied parameters.
fn to_parameters_of(space: &Space) -> ToParameters<'_> {
    Box::new(|coordinates| space.natural(coordinates))
}

/// A maximum likelihood problem: a log-likelihood, and the [`Space`] of its parameters.
///
/// 1. Build it in the way that suits what you can write down.
///
///    | you have | use |
///    |---|---|
///    | the log density, and any recursion for the state | [`new`](Self::new) |
///    | the same, started from a sample mean such as the variance | [`with_statistics`](Self::with_statistics) |
///    | derivatives with respect to the parameters | [`in_parameters`](Self::in_parameters) |
///    | derivatives with respect to the coordinates of the search | [`from_objective`](Self::from_objective) |
///
/// 2. Search with [`maximise`](Self::maximise), or from several starting values with
///    [`maximise_from`](Self::maximise_from).
/// 3. Pass the [`Maximum`] to [`estimates`](Self::estimates) for the standard errors.
///
/// Starting values and results list every parameter of the space, in order, including fixed ones. The
/// [crate's front page](crate) has an example, and so has [`Objective`].
pub struct Problem<'a> {
    space: &'a Space,
    region: Region,
    function: Tracked<'a>,
    to_parameters: ToParameters<'a>,
}

impl<'a> Problem<'a> {
    /// For a model with the parameters of `space`. The derivatives are found automatically.
    pub fn new<M: Recursion + 'a>(
        model: M,
        rows: &'a Rows,
        space: &'a Space,
    ) -> Result<Self, Error> {
        Self::with_statistics(model, Vec::<M>::new(), rows, space)
    }

    /// For a model that depends on sums over the sample, such as the residual variance that starts a
    /// GARCH recursion. Each of `sums` takes the model's parameters, and its total is passed to
    /// [`Recursion::step`].
    pub fn with_statistics(
        model: impl Recursion + 'a,
        sums: Vec<impl Recursion + 'a>,
        rows: &'a Rows,
        space: &'a Space,
    ) -> Result<Self, Error> {
        space.check_length(model.parameters())?;
        let model = Rc::new(model);
        let likelihood = parts::likelihood(model.clone(), sums, rows, Cow::Borrowed(space));
        let to_parameters =
            move |coordinates: &[Dual]| model.reparametrise(&space.natural(coordinates));
        Self::from_boxed(Box::new(likelihood), Box::new(to_parameters), space)
    }

    /// For derivatives of your own, with respect to all the parameters of `space`, fixed ones included.
    /// The chain rule to the coordinates costs the cube of their number, so this suits small models.
    pub fn in_parameters(objective: impl Objective + 'a, space: &'a Space) -> Result<Self, Error> {
        Self::from_objective(InCoordinates::new(Box::new(objective), space), space)
    }

    /// For derivatives of your own, with respect to the [coordinates](Space::natural) of `space`.
    pub fn from_objective(objective: impl Objective + 'a, space: &'a Space) -> Result<Self, Error> {
        Self::from_boxed(Box::new(objective), to_parameters_of(space), space)
    }

    /// Every constructor ends here. It is not generic, so it is compiled once.
    fn from_boxed(
        objective: Box<dyn Objective + 'a>,
        to_parameters: ToParameters<'a>,
        space: &'a Space,
    ) -> Result<Self, Error> {
        Ok(Self {
            space,
            region: space.region()?,
            function: Tracked::new(objective),
            to_parameters,
        })
    }

    /// Imposes a nonlinear restriction: the search rejects parameters for which `is_allowed` is false.
    pub fn guard(&mut self, is_allowed: impl Fn(&[f64]) -> bool + 'a) {
        let space = self.space;
        self.function.guard = Box::new(move |point| is_allowed(&space.natural(point)));
    }

    /// Ends each local search after this many Newton steps, whether or not it has converged.
    pub fn limit_steps(&mut self, steps: usize) {
        self.function.most_steps = steps;
    }

    /// Whether a search failed to converge because it reached the [limit](Self::limit_steps).
    pub fn was_cut_short(&self, maximum: &Maximum) -> bool {
        !maximum.converged && maximum.iterations >= self.function.most_steps
    }

    /// The Newton steps of all searches so far.
    pub fn steps(&self) -> usize {
        self.function.steps
    }

    /// The number of coordinates that the search moves.
    pub fn dimension(&self) -> usize {
        self.region.sizes.len()
    }

    /// The log-likelihood, or −∞ where it is undefined. Infeasible `values` are first moved to a
    /// feasible point nearby.
    pub fn value(&mut self, values: &[f64]) -> Result<f64, Error> {
        let point = self.feasible_point(values)?;
        Ok(self.function.value(&point))
    }

    /// Searches for a local maximum. An infeasible `start` is first moved to a feasible point nearby.
    /// A search that does not converge is not an error: see [`Maximum::converged`].
    pub fn maximise(&mut self, start: &[f64]) -> Result<Maximum, Error> {
        let point = self.feasible_point(start)?;
        if !self.function.value(&point).is_finite() {
            let named = self.space.parameters().iter().zip(self.values_at(&point)).take(MOST_NAMES);
            let point: Vec<_> =
                named.map(|(parameter, value)| format!("{} = {value}", parameter.name)).collect();
            return Err(Error::NotFinite(point.join(", ")));
        }
        Ok(optimise::maximise(&mut self.function, &self.region, point, f64::NEG_INFINITY))
    }

    /// Searches from each start, and returns the best result. It fails only if every search fails.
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

    /// The local maxima at which searches have converged so far, except those on a kink.
    pub fn maxima(&self) -> &[Maximum] {
        &self.function.found
    }

    /// The parameters at which a search ended.
    pub fn values(&self, maximum: &Maximum) -> Vec<f64> {
        self.values_at(&maximum.point)
    }

    /// The estimates at which a search ended, with standard errors by the delta method.
    pub fn estimates(
        &mut self,
        maximum: &Maximum,
        estimator: Covariance,
    ) -> Result<Estimates, Error> {
        Ok(self.infer(maximum, estimator)?.estimates)
    }

    /// The coordinates of a feasible point near these parameters.
    fn feasible_point(&self, values: &[f64]) -> Result<Vec<f64>, Error> {
        self.space.enter(&self.region, self.space.coordinates(values)?)
    }

    /// The parameters at these coordinates.
    fn values_at(&self, point: &[f64]) -> Vec<f64> {
        (self.to_parameters)(&Dual::along(point, point.len())).iter().map(|x| x.value()).collect()
    }
}
