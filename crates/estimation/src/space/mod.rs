//! Named parameters, their bounds and constraints, and the coordinates that the search moves in.

mod constraint;
mod feasible;
mod parameter;

use autodiff::{Real, sum};

use crate::Error;
use crate::optimise::LogPersistence;
use constraint::{Bounds, Relation};

pub use constraint::Constraint;
pub use parameter::{Coordinate, Parameter};

/// The most names that an error lists, so that the message stays readable.
const MOST_NAMES: usize = 40;

/// The parameters of a model, and the set that they may lie in.
///
/// ```
/// use estimation::{Constraint, Parameter, Space};
/// let mut space = Space::new(["alpha", "beta"].map(|name| Parameter::new(name).within(0.0, 1.0)));
/// space.constrain(Constraint::at_most([(0, 1.0), (1, 1.0)], 1.0));
/// space.fix("beta", 0.9)?;
/// assert_eq!(space.dimension(), 1);
/// assert!(space.fix("alpha", -0.1).is_err());
/// # Ok::<(), estimation::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Space {
    parameters: Vec<Parameter>,
    constraints: Vec<Constraint>,
    /// These hold the positions of parameters, where the optimiser's region holds axes.
    persistences: Vec<LogPersistence>,
    /// The positions of parameters for which an estimate on a bound is an ordinary result.
    expected_on_bound: Vec<usize>,
}

impl Space {
    /// These parameters, with no constraints but their bounds.
    pub fn new(parameters: impl IntoIterator<Item = Parameter>) -> Self {
        Self { parameters: parameters.into_iter().collect(), ..Self::default() }
    }

    /// Adds a parameter, and returns its position.
    pub fn add(&mut self, parameter: Parameter) -> usize {
        self.parameters.push(parameter);
        self.parameters.len() - 1
    }

    /// Adds a constraint.
    pub fn constrain(&mut self, constraint: Constraint) {
        match constraint.as_bounds() {
            // A constraint on one parameter is a bound, which an estimate can meet exactly.
            Some(Bounds { position, lower, upper }) if position < self.parameters.len() => {
                let parameter = &mut self.parameters[position];
                parameter.lower = parameter.lower.max(lower);
                parameter.upper = parameter.upper.min(upper);
                parameter.fixed = parameter.fixed.or((lower == upper).then_some(lower));
            }
            _ => self.constraints.push(constraint),
        }
    }

    /// Adds an inequality that limits only the search. A fixed value may break it. If the fixed
    /// values leave no way to meet all such inequalities, the search ignores them all.
    #[doc(hidden)]
    pub fn confine(&mut self, constraint: Constraint) {
        self.constraints.push(Constraint { is_soft: true, ..constraint });
    }

    /// Tells the search that the plain parameters at these positions are the β and the weights of a
    /// recursion x′ = βx + Σ weight × shock. The search then works in ln(1 − β), and needs fewer
    /// steps.
    #[doc(hidden)]
    pub fn declare_persistence(&mut self, beta: usize, weights: impl IntoIterator<Item = usize>) {
        self.persistences.push(LogPersistence { beta, weights: weights.into_iter().collect() });
    }

    #[doc(hidden)] #[rustfmt::skip]    pub fn fades(&mut self, beta: usize, weights: impl IntoIterator<Item = usize>) { self.declare_persistence(beta, weights) } // former name

    /// Says that it is normal for this parameter to be estimated on a bound or a constraint, so
    /// that no warning is given.
    #[doc(hidden)]
    pub fn expect_on_bound(&mut self, position: usize) {
        self.expected_on_bound.push(position);
    }

    /// The parameters, in order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The lowest and the highest value that a search may give the parameter at a position.
    #[doc(hidden)]
    pub fn bounds(&self, position: usize) -> (f64, f64) {
        let Parameter { mut lower, mut upper, .. } = self.parameters[position];
        for bounds in self.constraints.iter().filter_map(Constraint::as_bounds) {
            if bounds.position == position {
                lower = lower.max(bounds.lower);
                upper = upper.min(bounds.upper);
            }
        }
        (lower, upper)
    }

    /// The position of a parameter.
    pub fn position(&self, name: &str) -> Result<usize, Error> {
        position(self.parameters.iter().map(Parameter::name), name)
    }

    /// Holds a parameter at a value within its bounds.
    pub fn fix(&mut self, name: &str, value: f64) -> Result<(), Error> {
        let position = self.position(name)?;
        let parameter = &mut self.parameters[position];
        if parameter.coordinate == Coordinate::Implied {
            return Err(Error::Implied(name.to_owned()));
        }
        parameter.check(value)?;
        parameter.fixed = Some(value);
        // An equality with one free term left determines that term.
        for Constraint { terms, bound, .. } in
            self.constraints.iter().filter(|constraint| constraint.relation == Relation::Equal)
        {
            let known: f64 = terms
                .iter()
                .filter_map(|&(i, weight)| Some(weight * self.parameters.get(i)?.fixed?))
                .sum();
            let mut free = terms
                .iter()
                .filter(|(i, _)| self.parameters.get(*i).is_some_and(Parameter::is_free));
            if let (Some(&(i, weight)), None) = (free.next(), free.next()) {
                let value = (bound - known) / weight;
                self.parameters[i].fixed = self.parameters[i].check(value).ok().map(|()| value);
            }
        }
        Ok(())
    }

    /// Checks that some point satisfies every bound and constraint.
    pub fn check(&self) -> Result<(), Error> {
        let region = self.region()?;
        self.enter(&region, vec![0.0; region.sizes.len()]).map(drop)
    }

    /// The number of parameters that the search moves.
    pub fn dimension(&self) -> usize {
        self.free().count()
    }

    pub(crate) fn free(&self) -> impl Iterator<Item = (usize, &Parameter)> {
        self.parameters.iter().enumerate().filter(|(_, parameter)| parameter.is_free())
    }

    /// For each coordinate, the position of its parameter.
    pub(crate) fn free_positions(&self) -> Vec<usize> {
        self.free().map(|(position, _)| position).collect()
    }

    /// Checks that there are as many parameters as a model expects.
    pub(crate) fn check_length(&self, expected: usize) -> Result<(), Error> {
        let found = self.parameters.len();
        if found == expected { Ok(()) } else { Err(Error::Length { expected, found }) }
    }

    /// All parameters, from the coordinates of the free ones. Implied ones are left at zero.
    pub fn natural<R: Real>(&self, coordinates: &[R]) -> Vec<R> {
        let mut values: Vec<R> =
            self.parameters.iter().map(|parameter| parameter.fixed.unwrap_or(0.0).into()).collect();
        for ((i, _), &coordinate) in self.free().zip(coordinates) {
            values[i] = coordinate;
        }
        for (i, parameter) in self.free() {
            values[i] = match &parameter.coordinate {
                Coordinate::Plain | Coordinate::Implied => continue,
                Coordinate::Reciprocal => values[i].recip(),
                Coordinate::Level(p) => values[i] * values[*p].complement(),
                Coordinate::Power(base, p) => values[i] * (values[*p] * base.ln()).exp(),
                Coordinate::Intercept(level, ps) => {
                    values[i] + sum(ps.iter().map(|&p| values[p])).complement() * *level
                }
            };
        }
        values
    }

    /// The inverse of [`Self::natural`]. `values` has an entry for every parameter.
    pub fn coordinates(&self, values: &[f64]) -> Result<Vec<f64>, Error> {
        if values.len() != self.parameters.len() {
            return Err(Error::Length { expected: self.parameters.len(), found: values.len() });
        }
        let coordinate = |(i, parameter): (usize, &Parameter)| match &parameter.coordinate {
            Coordinate::Plain | Coordinate::Implied => values[i],
            Coordinate::Reciprocal => values[i].recip(),
            Coordinate::Level(p) => values[i] / (1.0 - values[*p]),
            Coordinate::Power(base, p) => values[i] / base.powf(values[*p]),
            Coordinate::Intercept(level, ps) => {
                values[i] - level * (1.0 - sum(ps.iter().map(|&p| values[p])))
            }
        };
        Ok(self.free().map(coordinate).collect())
    }
}

/// The position of a name, or an error that lists the names.
pub(crate) fn position<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    name: &str,
) -> Result<usize, Error> {
    names.clone().position(|known| known == name).ok_or_else(|| {
        let mut known: Vec<&str> = names.take(MOST_NAMES + 1).collect();
        if let Some(extra) = known.get_mut(MOST_NAMES) {
            *extra = "...";
        }
        Error::Unknown { what: "parameter", name: name.to_owned(), known: known.join(", ") }
    })
}
