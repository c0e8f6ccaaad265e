//! Named parameters, their bounds and constraints, and the coordinates that the search moves in.

use autodiff::{Real, sum};
use smallvec::{SmallVec, smallvec};

use crate::Error;
use crate::active_bound::{ActiveBound, written_sum};
use crate::optimise::{Limit, LogPersistence, Region};

/// How far values that were typed in may miss a constraint through rounding.
const SLACK: f64 = 1e-9;
/// A positive lower bound below this share of the parameter's size only keeps it off zero.
const TINY_BOUND: f64 = 1e-6;
/// The most names that an error lists.
const MOST_NAMES: usize = 40;

/// How a parameter θ follows from the coordinate φ that the search moves in. A good coordinate makes
/// the log-likelihood nearly quadratic, and the search the same at any scale of the data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Coordinate {
    /// θ = φ.
    Plain,
    /// θ = 1/φ, for positive θ.
    Reciprocal,
    /// θ = φ × base^p, where p is the plain parameter at this position. Bounds apply to φ.
    Power(f64, usize),
    /// θ = φ + level × (1 − Σp), over the plain parameters at these positions. Bounds apply to φ.
    Intercept(f64, Vec<usize>),
    /// θ = φ × (1 − p), where p is the plain parameter at this position: φ is a long-run level.
    Level(usize),
    /// There is no φ: the model's [`reparametrise`](autodiff::Recursion::reparametrise) fills θ in.
    Implied,
}

/// One parameter of a model.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub(crate) name: String,
    lower: f64,
    upper: f64,
    size: f64,
    is_rough: bool,
    coordinate: Coordinate,
    pub(crate) fixed: Option<f64>,
}

impl Parameter {
    /// A free parameter without bounds.
    pub fn new(name: impl Into<String>) -> Self {
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            name: name.into(),
            lower,
            upper,
            size: 1.0,
            is_rough: false,
            coordinate: Coordinate::Plain,
            fixed: None,
        }
    }

    /// Sets the bounds. An estimate may sit on one.
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    /// Sets what counts as a large change of the coordinate. The default is 1.
    pub fn sized(self, size: f64) -> Self {
        Self { size, ..self }
    }

    /// Says whether the log-likelihood has kinks in this parameter, so that a maximum may lie on one.
    pub fn rough(self, is_rough: bool) -> Self {
        Self { is_rough, ..self }
    }

    /// Sets the coordinate.
    pub fn through(self, coordinate: Coordinate) -> Self {
        Self { coordinate, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value, if it is fixed.
    pub fn fixed(&self) -> Option<f64> {
        self.fixed
    }

    /// Whether the search moves it.
    pub fn is_free(&self) -> bool {
        self.fixed.is_none() && self.coordinate != Coordinate::Implied
    }

    /// Checks a value that is set by hand. A tiny positive lower bound stands for "above zero".
    fn check(&self, value: f64) -> Result<(), Error> {
        let is_positive = self.lower > 0.0 && self.lower < TINY_BOUND * self.size;
        let is_above = if is_positive { value > 0.0 } else { value >= self.lower };
        if value.is_finite() && is_above && value <= self.upper {
            return Ok(());
        }
        let range = match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, false) if is_positive => "positive".to_owned(),
            (true, true) if self.lower == self.upper => self.lower.to_string(),
            (true, true) => format!("from {} to {}", self.lower, self.upper),
            (true, false) => format!("at least {}", self.lower),
            (false, true) => format!("at most {}", self.upper),
            (false, false) => "finite".to_owned(),
        };
        Err(Error::OutOfBounds { name: self.name.clone(), value, range })
    }
}

/// A linear constraint on plain parameters, given as (position, weight) pairs.
#[derive(Clone, Debug)]
pub struct Constraint {
    terms: Vec<(usize, f64)>,
    relation: Relation,
    bound: f64,
    /// Whether it limits only the search, so that values that are set may break it.
    is_soft: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Constraint {
    /// Σ weight × θ ≤ bound.
    pub fn at_most(terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Self {
        Self {
            terms: terms.into_iter().collect(),
            relation: Relation::AtMost,
            bound,
            is_soft: false,
        }
    }

    /// Σ weight × θ ≥ bound.
    pub fn at_least(terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Self {
        Self { relation: Relation::AtLeast, ..Self::at_most(terms, bound) }
    }

    /// Σ weight × θ = value.
    pub fn equal(terms: impl IntoIterator<Item = (usize, f64)>, value: f64) -> Self {
        Self { relation: Relation::Equal, ..Self::at_most(terms, value) }
    }

    /// For a constraint on one parameter, its position and the bounds that this puts on it.
    fn as_bounds(&self) -> Option<(usize, f64, f64)> {
        let [(position, weight)] = self.terms[..] else { return None };
        let value = self.bound / weight + 0.0;
        Some(match (self.relation, weight > 0.0) {
            (Relation::Equal, _) => (position, value, value),
            (Relation::AtMost, true) | (Relation::AtLeast, false) => {
                (position, f64::NEG_INFINITY, value)
            }
            (Relation::AtMost, false) | (Relation::AtLeast, true) => {
                (position, value, f64::INFINITY)
            }
        })
    }
}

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
    /// By position, not by axis.
    persistences: Vec<LogPersistence>,
    /// The positions of parameters for which an estimate on a bound is an ordinary result.
    usually_bounded: Vec<usize>,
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
            Some((i, lower, upper)) if i < self.parameters.len() => {
                let parameter = &mut self.parameters[i];
                parameter.lower = parameter.lower.max(lower);
                parameter.upper = parameter.upper.min(upper);
                parameter.fixed = parameter.fixed.or((lower == upper).then_some(lower));
            }
            _ => self.constraints.push(constraint),
        }
    }

    /// Adds an inequality that limits the search alone. A value that is set may lie outside it, and
    /// if the set values leave no way to meet all such limits, the search does without them.
    #[doc(hidden)]
    pub fn confine(&mut self, constraint: Constraint) {
        self.constraints.push(Constraint { is_soft: true, ..constraint });
    }

    /// Tells the search that the plain parameter at `beta` is the β of a recursion
    /// x′ = βx + Σ weight × news, and where those weights are. It then needs fewer steps.
    #[doc(hidden)]
    pub fn declare_persistence(&mut self, beta: usize, weights: impl IntoIterator<Item = usize>) {
        self.persistences.push(LogPersistence { beta, weights: weights.into_iter().collect() });
    }

    #[doc(hidden)] #[rustfmt::skip]    pub fn fades(&mut self, beta: usize, weights: impl IntoIterator<Item = usize>) { self.declare_persistence(beta, weights) } // former name

    /// Says that ordinary estimates of a parameter lie on its bounds or constraints, so that those are not reported.
    #[doc(hidden)]
    pub fn expect_on_bound(&mut self, position: usize) {
        self.usually_bounded.push(position);
    }

    /// The parameters, in order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The lowest and the highest value that a search may give the parameter at a position.
    #[doc(hidden)]
    pub fn bounds(&self, position: usize) -> (f64, f64) {
        let Parameter { mut lower, mut upper, .. } = self.parameters[position];
        for (own, above, below) in self.constraints.iter().filter_map(Constraint::as_bounds) {
            if own == position {
                (lower, upper) = (lower.max(above), upper.min(below));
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
        // An equality with one free term left settles that term.
        for Constraint { terms, bound, .. } in
            self.constraints.iter().filter(|constraint| constraint.relation == Relation::Equal)
        {
            let known: f64 = terms
                .iter()
                .filter_map(|&(i, weight)| Some(weight * self.parameters.get(i)?.fixed?))
                .sum();
            let mut free = terms
                .iter()
                .filter(|term| self.parameters.get(term.0).is_some_and(Parameter::is_free));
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

    /// The feasible set, in coordinates.
    pub(crate) fn region(&self) -> Result<Region, Error> {
        let confined = self.region_within(true)?;
        let is_open = self.dimension() == self.parameters.len()
            || !self.constraints.iter().any(|constraint| constraint.is_soft)
            || (confined.sizes.iter().all(|&size| size > 0.0)
                && confined.enter(vec![0.0; confined.sizes.len()]).is_ok());
        if is_open { Ok(confined) } else { self.region_within(false) }
    }

    fn region_within(&self, is_confined: bool) -> Result<Region, Error> {
        let soft = self.constraints.iter().filter(|constraint| is_confined && constraint.is_soft);
        let mut region = Region::default();
        region.limits.reserve(2 * self.parameters.len() + self.constraints.len());
        let mut axes = vec![None; self.parameters.len()];
        for (axis, (i, parameter)) in self.free().enumerate() {
            axes[i] = Some(axis);
            let Parameter { mut lower, mut upper, .. } = *parameter;
            for (position, above, below) in soft.clone().filter_map(Constraint::as_bounds) {
                if position == i {
                    (lower, upper) = (lower.max(above), upper.min(below));
                }
            }
            if parameter.coordinate == Coordinate::Reciprocal {
                (lower, upper) = (upper.recip(), lower.recip());
            }
            region.sizes.push(parameter.size.min(upper - lower));
            region.has_kinks.push(parameter.is_rough);
            for (weight, bound) in
                [(-1.0, -lower), (1.0, upper)].into_iter().filter(|limit| limit.1.is_finite())
            {
                region.limits.push(Limit {
                    terms: smallvec![(axis, weight)],
                    bound,
                    is_equality: false,
                    origin: None,
                });
            }
        }
        for (index, constraint) in self.constraints.iter().enumerate() {
            if constraint.is_soft && (!is_confined || constraint.terms.len() == 1) {
                continue;
            }
            let sign = if constraint.relation == Relation::AtLeast { -1.0 } else { 1.0 };
            let is_equality = constraint.relation == Relation::Equal;
            let mut limit = Limit {
                terms: SmallVec::new(),
                bound: sign * constraint.bound,
                is_equality,
                origin: Some(index),
            };
            for &(i, weight) in &constraint.terms {
                match axes.get(i).ok_or(Error::Length { expected: axes.len(), found: i + 1 })? {
                    Some(axis) => limit.terms.push((*axis, sign * weight)),
                    None => limit.bound -= sign * weight * self.parameters[i].fixed.unwrap_or(0.0),
                }
            }
            let is_broken = limit.bound < -SLACK || (is_equality && limit.bound > SLACK);
            if !limit.terms.is_empty() {
                region.limits.push(limit);
            } else if is_broken && !constraint.is_soft {
                return Err(self.infeasible(index));
            }
        }
        let axis = |&position: &usize| axes.get(position).copied().flatten();
        region.persistences.extend(self.persistences.iter().filter_map(
            |LogPersistence { beta, weights }| {
                Some(LogPersistence {
                    beta: axis(beta)?,
                    weights: weights.iter().filter_map(axis).collect(),
                })
            },
        ));
        Ok(region)
    }

    /// A feasible point near the given one.
    pub(crate) fn enter(&self, region: &Region, point: Vec<f64>) -> Result<Vec<f64>, Error> {
        region.enter(point).map_err(|index| self.infeasible(index))
    }

    fn infeasible(&self, index: usize) -> Error {
        let Constraint { terms, relation, bound, .. } = &self.constraints[index];
        let relation = match relation {
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
            Relation::Equal => "=",
        };
        Error::Infeasible(format!("{} {relation} {bound}", written_sum(&self.named(terms))))
    }

    fn named(&self, terms: &[(usize, f64)]) -> Vec<(String, f64)> {
        terms.iter().map(|&(i, weight)| (self.parameters[i].name.clone(), weight)).collect()
    }

    /// A limit of the [region](Self::region) that these values meet, unless that is [expected](Self::expect_on_bound).
    pub(crate) fn describe(&self, limit: &Limit, values: &[f64]) -> Option<ActiveBound> {
        let (terms, value, is_upper) = match limit.origin {
            Some(index) => {
                let Constraint { terms, relation, bound, .. } = &self.constraints[index];
                (terms.clone(), *bound, *relation == Relation::AtMost)
            }
            None => {
                let (axis, weight) = limit.terms[0];
                let (position, parameter) = self.free().nth(axis)?;
                let is_reversed = parameter.coordinate == Coordinate::Reciprocal;
                (vec![(position, 1.0)], values[position], (weight > 0.0) != is_reversed)
            }
        };
        let is_expected = terms.iter().any(|term| self.usually_bounded.contains(&term.0));
        (!is_expected).then(|| ActiveBound { terms: self.named(&terms), value, is_upper })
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
