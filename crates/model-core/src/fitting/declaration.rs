//! How the parts of a model list their parameters, and read them back in the same order.

use dists::internal::Shape;
use estimation::{Constraint, Coordinate, Parameter, Space};

use crate::entries::{entry, square};
use crate::{Error, Result, Specification};

pub const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
pub const NON_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// What a parameter does in its model. It prints in kebab case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// The level of the mean.
    Location,
    /// Another coefficient of the mean.
    Mean,
    /// The level or the intercept of a recursion.
    Intercept,
    /// The weight of the shocks, such as an ARCH coefficient.
    Reaction,
    /// What makes negative returns count differently from positive ones.
    Asymmetry,
    /// The weight of the past.
    Persistence,
    /// The weight of the past in a short-run component.
    ShortPersistence,
    /// The order of fractional integration.
    LongMemory,
    /// The power in which the shocks enter.
    Power,
    /// The coefficient of a regressor.
    Regressor,
    /// The thickness of the distribution's tails.
    Tail,
    /// Another shape of the distribution.
    Shape,
    /// How two series move together.
    Dependence,
    /// One series' effect on another's recursion.
    Spillover,
    /// The probability of a change of regime.
    Transition,
    /// Something else, in a model that a user wrote.
    Other,
    /// A parameter of the equation of a realised variance.
    Measurement,
}

/// A parameter, as it is known before a fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelParameter {
    /// The parameter's name.
    pub name: String,
    /// What the parameter does in the model.
    pub role: Role,
    /// The least that the search may give it. Constraints among parameters may narrow that.
    pub lower: f64,
    /// The most.
    pub upper: f64,
    /// Its value if it is fixed, and otherwise a usual starting value.
    pub start: f64,
    /// Whether the search leaves it as it is, or derives it from the others.
    pub is_fixed: bool,
}

/// A parameter space with a point in it, and each parameter's role.
#[derive(Clone, Default)]
pub struct Declaration {
    pub space: Space,
    pub start: Vec<f64>,
    pub roles: Vec<Role>,
}

/// The positions of parameters, each with a weight in a constraint.
pub fn weighted(positions: &[usize], weight: f64) -> impl Iterator<Item = (usize, f64)> {
    positions.iter().map(move |&position| (position, weight))
}

impl Declaration {
    /// Adds a parameter, and returns its position.
    pub fn add(&mut self, role: Role, parameter: Parameter, start: f64) -> usize {
        self.start.push(start);
        self.roles.push(role);
        self.space.add(parameter)
    }

    /// `name1`, `name2` and so on. Later lags start at zero.
    pub fn lags(
        &mut self,
        role: Role,
        name: &str,
        count: usize,
        bounds: (f64, f64),
        first: f64,
    ) -> Vec<usize> {
        let mut positions = Vec::new();
        for lag in 1..=count {
            let parameter = Parameter::new(format!("{name}{lag}")).within(bounds.0, bounds.1);
            positions.push(self.add(role, parameter, if lag == 1 { first } else { 0.0 }));
        }
        positions
    }

    /// A shape of the distribution, started where the distribution is like a t with these degrees of freedom.
    pub fn shape(&mut self, name: &str, shape: Shape, degrees: f64) {
        let coordinate =
            if shape.is_reciprocal { Coordinate::Reciprocal } else { Coordinate::Plain };
        let parameter =
            Parameter::new(name).within(shape.bounds.0, shape.bounds.1).through(coordinate);
        self.add(
            if shape.is_tail { Role::Tail } else { Role::Shape },
            parameter,
            (shape.like_t)(degrees),
        );
    }

    /// `P[i,j]` of a Markov chain, column by column. No regime is absorbing.
    pub fn transitions(&mut self, count: usize) {
        let first = self.start.len();
        for (i, j) in square(count) {
            let (role, lowest) =
                if i == j { (Role::Persistence, 0.0) } else { (Role::Transition, 1e-10) };
            self.add(
                role,
                Parameter::new(entry("P", (i, j))).within(lowest, f64::INFINITY),
                (count as f64).recip(),
            );
        }
        for i in 0..count {
            self.space.constrain(Constraint::equal(
                (0..count).map(|j| (first + j * count + i, 1.0)),
                1.0,
            ));
        }
    }

    /// An intercept that keeps a variance, or a power of it, positive.
    pub fn positive(name: &str, size: f64) -> Parameter {
        Parameter::new(name).within(1e-12 * size, f64::INFINITY).sized(size)
    }

    /// Keeps the lag polynomial 1 − sign × Σ θᵢLⁱ from having a root inside the unit circle: exactly
    /// for one or two lags, and by necessary conditions for more.
    pub fn stable(&mut self, lags: &[usize], sign: f64, limit: f64) {
        let Some(&last) = lags.last() else { return };
        let alternating =
            lags.iter().zip([-sign, sign].into_iter().cycle()).map(|(&lag, weight)| (lag, weight));
        self.space.constrain(Constraint::at_most(weighted(lags, sign), limit));
        self.space.constrain(Constraint::at_most(alternating, limit));
        if lags.len() > 1 {
            self.space.constrain(Constraint::at_least([(last, sign)], -limit));
        }
    }

    /// The positions of the parameters with a role.
    pub fn positions(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(move |&i| self.roles[i] == role)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.space.parameters().iter().map(Parameter::name)
    }

    pub fn value_of(&self, name: &str) -> Option<f64> {
        self.names().position(|known| known == name).map(|position| self.start[position])
    }

    /// Takes the value of each parameter that another model has too.
    pub fn copy_values(&mut self, other: &Self) {
        for (parameter, value) in self.space.parameters().iter().zip(&mut self.start) {
            *value = other.value_of(parameter.name()).unwrap_or(*value);
        }
    }

    /// Holds the parameters that the model sets.
    pub fn fixed(mut self, model: &Specification) -> Result<Self> {
        for (name, value) in &model.fixed {
            self.space.fix(name, *value)?;
        }
        self.space.check()?;
        Ok(self)
    }

    /// Holds the parameters that are set, in a nested model that may lack some of them.
    pub fn fixed_where_possible(mut self, model: &Specification) -> Self {
        for (name, value) in &model.fixed {
            _ = self.space.fix(name, *value);
        }
        self
    }

    /// A point, with the values of the parameters that are held.
    pub fn held(&self, point: &[f64]) -> Vec<f64> {
        self.space
            .parameters()
            .iter()
            .zip(point)
            .map(|(parameter, &x)| parameter.fixed().unwrap_or(x))
            .collect()
    }

    /// The starting point with the user's values, if there are any.
    pub fn users_start(&self, model: &Specification) -> Result<Option<Vec<f64>>> {
        if model.start_values.is_empty() {
            return Ok(None);
        }
        let mut start = self.start.clone();
        for (name, value) in &model.start_values {
            if !value.is_finite() {
                return Err(Error::Usage(format!("the starting value of {name} is {value}")));
            }
            start[self.space.position(name)?] = *value;
        }
        Ok(Some(start))
    }

    /// The point at which all parameters are set. Means, and links between series, default to zero.
    pub fn all_set(mut self) -> Result<Self> {
        let mut missing = Vec::new();
        for (parameter, role) in self.space.parameters().to_vec().iter().zip(&self.roles) {
            if !parameter.is_free() {
                continue;
            }
            if matches!(role, Role::Location | Role::Dependence | Role::Spillover) {
                self.space.fix(parameter.name(), 0.0)?;
            } else {
                missing.push(parameter.name().to_owned());
            }
        }
        if !missing.is_empty() {
            let missing = missing.join(", ");
            return Err(Error::Usage(format!(
                "these parameters need a value, as `set NAME=VALUE`: {missing}"
            )));
        }
        self.start = self.space.natural(&[]);
        Ok(self)
    }

    /// The same parameters, all free and as they are, for derivatives with respect to them.
    pub fn plain_space(&self) -> Space {
        Space::new(self.names().map(Parameter::new))
    }

    pub fn listed(&self) -> Vec<ModelParameter> {
        let listed = |(i, parameter): (usize, &Parameter)| {
            let (lower, upper) = self.space.bounds(i);
            ModelParameter {
                name: parameter.name().to_owned(),
                role: self.roles[i],
                lower,
                upper,
                start: parameter.fixed().unwrap_or(self.start[i]),
                is_fixed: !parameter.is_free(),
            }
        };
        self.space.parameters().iter().enumerate().map(listed).collect()
    }
}

/// Hands out parameters in the order of their declaration.
pub struct Reader<'a, R>(pub &'a [R]);

impl<'a, R: Copy> Reader<'a, R> {
    pub fn many(&mut self, count: usize) -> &'a [R] {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    pub fn one(&mut self) -> R {
        self.many(1)[0]
    }

    pub fn optional(&mut self, is_present: bool) -> Option<R> {
        is_present.then(|| self.one())
    }
}
