//! Where a model follows the Python package arch, and not this crate's own definitions.

use serde::{Deserialize, Serialize};

/// A model with these centres EGARCH's |z| on √(2/π), starts APARCH without its asymmetry, averages squares
/// in EWMA under any distribution, takes arch's bounds, and fits samples of any length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Conventions {
    /// The variance before the sample.
    pub backcast: f64,
    /// Makes the mean a regression, on the means of the observations from each first to each last lag.
    pub spans: Option<Vec<(usize, usize)>>,
    /// Adds to the mean σ to this power, or at zero ln σ².
    pub premium: Option<f64>,
    /// The bounds of the distribution's ν.
    pub tail: Option<(f64, f64)>,
    /// Gives all of APARCH's lags one γ.
    pub shares_asymmetry: bool,
    /// The most steps of each search.
    pub most_steps: Option<usize>,
    /// An equation in place of the model's own.
    pub equation: Option<OtherEquation>,
}

/// The equations of arch that the catalogue lacks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum OtherEquation {
    /// Squared errors under hyperbolic weights, with this number of lags.
    Hyperbolic(usize),
    /// A mean of moving averages, each with its weight, its decay and its first value.
    Averages(Vec<[f64; 3]>),
    /// The one variance regressor, times its coefficient.
    Given,
}

impl OtherEquation {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Hyperbolic(_) => "Hyperbolic ARCH",
            Self::Averages(_) => "RiskMetrics 2006",
            Self::Given => "Given variance",
        }
    }
}
