//! Models that users write. They get exact derivatives, a checked maximum and compiled speed.
//!
//! Each closure is called once, with [symbols](Expr) in place of numbers. The model keeps the formula that it
//! builds, and a saved fit has that too.
//!
//! ```
//! use models::custom::{Parameter, Volatility};
//! let parameters = [
//!     Parameter::new("omega", 0.02).lower(1e-8),
//!     Parameter::new("alpha", 0.05).lower(0.0),
//!     Parameter::new("theta", 0.5),
//!     Parameter::new("beta", 0.9).lower(0.0).upper(1.0),
//! ];
//! let model = Volatility::new("NAGARCH", parameters, |p, variance, error| {
//!     p["omega"] + p["alpha"] * (error - p["theta"] * variance.sqrt()).square() + p["beta"] * variance
//! })?;
//! let fit = model.dist(models::Dist::T).fit(models::samples::ecb(&["USD"])?)?;
//! assert!(fit.estimates().converged() && fit.forecast(10)?.value_at_risk(0.01)? > 0.0);
//! # Ok::<(), models::Error>(())
//! ```

pub use autodiff::Expr;

use crate::catalogue::defined;
use crate::{Error, Model, Result};
use model_core::spec::custom::{Form, Source, record};
pub use model_core::spec::custom::{Parameter, Parameters};

fn source(form: Form, name: &str, parameters: impl IntoIterator<Item = Parameter>) -> Source {
    Source {
        form,
        name: name.to_owned(),
        parameters: parameters.into_iter().collect(),
        states: 1,
        columns: 1,
        start: None,
        step: None,
        log_density: None,
        scaling: None,
    }
}

/// A volatility equation. It combines with every mean and distribution, and does all that the built-in ones do.
#[derive(Debug)]
#[non_exhaustive]
pub struct Volatility;

impl Volatility {
    /// `step` gives the next variance from the parameters, the variance and the error. The first variance
    /// is the mean squared error.
    #[allow(clippy::new_ret_no_self)]
    pub fn new(
        name: &str,
        parameters: impl IntoIterator<Item = Parameter>,
        step: impl for<'a> FnOnce(&Parameters<'a>, Expr<'a>, Expr<'a>) -> Expr<'a>,
    ) -> Result<Model> {
        let source = source(Form::Volatility, name, parameters);
        let (step, _) = record("the step", &source.parameters, (1, 1), |p, x, row| {
            vec![step(p, x[0], row[0])]
        })?;
        defined(Source { step: Some(step), ..source })
    }
}

/// A model that needs only its log density ℓ: f′ = ω + φ(f − ω) + κ S(f) ∂ℓ/∂f, from f = ω, with
/// 0 ≤ φ ≤ 1 and κ ≥ 0.
///
/// ```
/// use models::custom::ScoreDriven;
/// let poisson = ScoreDriven::new("Poisson", [])
///     .log_density(|_, f, y| y[0] * f[0] - f[0].exp() - (y[0] + 1.0).ln_gamma())?;
/// let counts: Vec<f64> = (0..400).map(|t| f64::from(t / 50 % 2 * 4 + t * t % 5)).collect();
/// let fit = poisson.fit(models::Data::new([models::Series::new("trades", counts)])?)?;
/// assert!(fit.parameter("kappa")? > 0.0);
/// assert_eq!(fit.forecast(5)?.states()?.column("f")?.len(), 5);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ScoreDriven(Source);

impl ScoreDriven {
    /// The parameters are the static ones, such as a shape.
    pub fn new(name: &str, parameters: impl IntoIterator<Item = Parameter>) -> Self {
        Self(source(Form::ScoreDriven, name, parameters))
    }

    /// The entries of f, by default 1. Each of several has its own `omega[i]`, `phi[i]` and `kappa[i]`.
    pub fn states(self, count: usize) -> Self {
        Self(Source { states: count, ..self.0 })
    }

    /// The columns of the data, by default 1.
    pub fn columns(self, count: usize) -> Self {
        Self(Source { columns: count, ..self.0 })
    }

    /// S, from the parameters and f: one number, one for each state, or a matrix row by row. The default is 1.
    /// Set the [states](Self::states) first.
    pub fn scaling(
        self,
        scaling: impl for<'a> FnOnce(&Parameters<'a>, &[Expr<'a>]) -> Vec<Expr<'a>>,
    ) -> Result<Self> {
        let (scaling, _) =
            record("the scaling", &self.0.parameters, (self.0.states, 0), |p, f, _| scaling(p, f))?;
        Ok(Self(Source { scaling: Some(scaling), ..self.0 }))
    }

    /// The model with this log density of the parameters, f and a row.
    pub fn log_density(
        self,
        density: impl for<'a> FnOnce(&Parameters<'a>, &[Expr<'a>], &[Expr<'a>]) -> Expr<'a>,
    ) -> Result<Model> {
        with_density(self.0, density)
    }
}

/// Any recursion.
///
/// ```
/// use models::custom::{Parameter, Recursion};
/// let parameters = [Parameter::new("lambda", 0.9).lower(0.0).upper(1.0)];
/// let model = Recursion::new("EWMA", parameters, 1, |_| vec![0.4.into()])?
///     .step(|p, x, y| vec![p["lambda"] * x[0] + (1.0 - p["lambda"]) * y[0].square()])?
///     .log_density(|_, x, y| -0.5 * ((std::f64::consts::TAU * x[0]).ln() + y[0].square() / x[0]))?;
/// assert!(model.fit(models::samples::ecb(&["USD"])?)?.parameter("lambda")? > 0.95);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Recursion(Source);

impl Recursion {
    /// For data with so many columns. `start` gives the state that meets the first row.
    pub fn new(
        name: &str,
        parameters: impl IntoIterator<Item = Parameter>,
        columns: usize,
        start: impl for<'a> FnOnce(&Parameters<'a>) -> Vec<Expr<'a>>,
    ) -> Result<Self> {
        let source = source(Form::Recursion, name, parameters);
        let (start, states) = record("the start", &source.parameters, (0, 0), |p, _, _| start(p))?;
        Ok(Self(Source { start: Some(start), states, columns, ..source }))
    }

    /// The next state, from the parameters, the state and a row.
    pub fn step(
        self,
        step: impl for<'a> FnOnce(&Parameters<'a>, &[Expr<'a>], &[Expr<'a>]) -> Vec<Expr<'a>>,
    ) -> Result<Self> {
        let (step, _) =
            record("the step", &self.0.parameters, (self.0.states, self.0.columns), step)?;
        Ok(Self(Source { step: Some(step), ..self.0 }))
    }

    /// The model with this log density of the parameters, the state and a row.
    pub fn log_density(
        self,
        density: impl for<'a> FnOnce(&Parameters<'a>, &[Expr<'a>], &[Expr<'a>]) -> Expr<'a>,
    ) -> Result<Model> {
        with_density(self.0, density)
    }
}

fn with_density(
    source: Source,
    density: impl for<'a> FnOnce(&Parameters<'a>, &[Expr<'a>], &[Expr<'a>]) -> Expr<'a>,
) -> Result<Model> {
    let sizes = (source.states, source.columns);
    let (density, _) =
        record("the log density", &source.parameters, sizes, |p, x, y| vec![density(p, x, y)])?;
    defined(Source { log_density: Some(density), ..source })
}

/// The model that a definition in its saved form stands for.
#[doc(hidden)]
pub fn from_json(definition: &str) -> Result<Model> {
    defined(serde_json::from_str(definition).map_err(|error| Error::Usage(error.to_string()))?)
}
