//! One parameter: its name, its bounds, and the coordinate that the search moves it in.

use crate::Error;

/// A positive lower bound below this share of the parameter's size stands for a strict inequality
/// at zero.
const TINY_BOUND: f64 = 1e-6;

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
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) size: f64,
    pub(super) has_kinks: bool,
    pub(super) coordinate: Coordinate,
    pub(crate) fixed: Option<f64>,
}

impl Parameter {
    /// A free parameter without bounds.
    pub fn new(name: impl Into<String>) -> Self {
        let lower = f64::NEG_INFINITY;
        let upper = f64::INFINITY;
        Self {
            name: name.into(),
            lower,
            upper,
            size: 1.0,
            has_kinks: false,
            coordinate: Coordinate::Plain,
            fixed: None,
        }
    }

    /// Sets the bounds. An estimate may sit on one.
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    /// Sets what counts as a large change of the coordinate. It limits the steps where the
    /// log-likelihood is flat. The default is 1.
    pub fn sized(self, size: f64) -> Self {
        Self { size, ..self }
    }

    /// Says whether the log-likelihood has kinks in this parameter, as it has in the mean under a
    /// Laplace distribution. The search then accepts a maximum that lies on a kink.
    pub fn rough(self, has_kinks: bool) -> Self {
        Self { has_kinks, ..self }
    }

    /// Sets how the parameter follows from the coordinate that the search moves.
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

    /// Whether the parameter is estimated: it is neither fixed nor implied by the others.
    pub fn is_free(&self) -> bool {
        self.fixed.is_none() && self.coordinate != Coordinate::Implied
    }

    /// Checks a value that is set by hand. A tiny positive lower bound stands for "above zero".
    pub(super) fn check(&self, value: f64) -> Result<(), Error> {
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
