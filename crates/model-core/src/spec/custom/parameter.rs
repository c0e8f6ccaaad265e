//! The parameters of a user's model: as they are declared, and as its closures see them.

use std::cell::OnceCell;
use std::ops::Index;

use autodiff::Expr;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The most characters in a name.
const LONGEST_NAME: usize = 40;

/// A parameter of a user's model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Parameter {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub start: f64,
    lower: Option<f64>,
    upper: Option<f64>,
}

impl Parameter {
    /// The name is of letters, digits and underscores. The likelihood must be finite at the starting values.
    pub fn new(name: impl Into<String>, start: f64) -> Self {
        Self { name: name.into(), start, lower: None, upper: None }
    }

    /// The least that it may be. An estimate may lie on a bound.
    pub fn lower(self, bound: f64) -> Self {
        Self { lower: (bound != f64::NEG_INFINITY).then_some(bound), ..self }
    }

    /// The most that it may be.
    pub fn upper(self, bound: f64) -> Self {
        Self { upper: (bound != f64::INFINITY).then_some(bound), ..self }
    }

    #[doc(hidden)]
    pub fn bounds(&self) -> (f64, f64) {
        (self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY))
    }

    /// As the search sees it, where `size` is a large change.
    #[doc(hidden)]
    pub fn searched(&self, size: f64) -> estimation::Parameter {
        let (lower, upper) = self.bounds();
        estimation::Parameter::new(&self.name).within(lower, upper).sized(size)
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { name, start, .. } = self;
        let (lower, upper) = self.bounds();
        let is_name = name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && name.starts_with(|c: char| !c.is_numeric())
            && name.chars().count() <= LONGEST_NAME;
        let problem = if !is_name {
            format!("needs a name of up to {LONGEST_NAME} letters, digits and underscores")
        } else if !(start.is_finite() && (lower..=upper).contains(start)) {
            format!("starts at {start}, which is not within its bounds of {lower} and {upper}")
        } else if lower == upper {
            format!("has equal bounds. To hold it, use `set {name}={start}`")
        } else {
            return Ok(());
        };
        Err(Error::Usage(format!("the parameter \"{name:.LONGEST_NAME$}\" {problem}")))
    }
}

/// The parameters as symbols: `p["omega"]`. A name that was not declared makes the model an error.
#[derive(Debug)]
pub struct Parameters<'a> {
    pub(super) declared: &'a [Parameter],
    pub(super) symbols: Vec<Expr<'a>>,
    /// The first name that was asked for in vain, and what stood in for it.
    pub(super) unknown: OnceCell<(String, Expr<'static>)>,
}

impl<'a> Index<&str> for Parameters<'a> {
    type Output = Expr<'a>;

    fn index(&self, name: &str) -> &Expr<'a> {
        match self.declared.iter().position(|parameter| parameter.name == name) {
            Some(position) => &self.symbols[position],
            None => &self.unknown.get_or_init(|| (name.to_owned(), 0.0.into())).1,
        }
    }
}
