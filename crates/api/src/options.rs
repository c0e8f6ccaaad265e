//! Groups of options that several requests share.
//!
//! Every request is plain data, which a front end fills in directly or reads from JSON. An option is an
//! `Option` where it matters whether the user gave it, because one that would be ignored is an error.

use std::fmt::Display;
use std::str::FromStr;

use models::{Error, Model, Result, Tails};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::defaults;

/// Reads a request from a JSON object of its options. Those that are left out take their defaults.
pub fn from_json<Request: DeserializeOwned>(options: Value) -> Result<Request> {
    serde_json::from_value(options).map_err(|error| Error::Usage(error.to_string()))
}

/// Reads a choice by its name, with the library's own message for a wrong one.
pub(crate) fn by_name<'de, D: Deserializer<'de>, Choice: FromStr<Err: Display>>(
    deserializer: D,
) -> Result<Option<Choice>, D::Error> {
    let name = Option::<String>::deserialize(deserializer)?;
    name.map(|name| name.parse().map_err(serde::de::Error::custom)).transpose()
}

/// A portfolio's weight on each series.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Weights {
    /// In the order of the series.
    InOrder(Vec<f64>),
    /// Each after the name of its series.
    ByName(Vec<(String, f64)>),
}

impl Weights {
    fn in_order(&self, series: &[String]) -> Result<Vec<f64>> {
        let named = match self {
            Self::InOrder(weights) => return Ok(weights.clone()),
            Self::ByName(named) => named,
        };
        let weight_of = |wanted: &String| {
            named.iter().find(|(name, _)| name == wanted).map(|&(_, weight)| weight)
        };
        let found: Option<Vec<f64>> = series.iter().map(weight_of).collect();
        found.filter(|_| named.len() == series.len()).ok_or_else(|| {
            let given: Vec<&str> = named.iter().map(|(name, _)| name.as_str()).collect();
            Error::Usage(format!(
                "`weights=` needs one for each of {}, and has {}",
                series.join(", "),
                given.join(", ")
            ))
        })
    }
}

/// Whose risk is measured, and how.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Risk {
    /// The probability of a loss beyond the value at risk.
    pub level: Option<f64>,
    /// The portfolio. The default is equal weights that sum to 1.
    pub weights: Option<Weights>,
    /// The seed of whatever is simulated.
    pub seed: Option<u64>,
    /// Where the distribution of the innovations comes from.
    #[serde(deserialize_with = "by_name")]
    pub tails: Option<Tails>,
}

impl Risk {
    pub(crate) fn level(&self) -> f64 {
        self.level.unwrap_or(defaults::LEVEL)
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(defaults::SEED)
    }

    pub(crate) fn tails(&self) -> Tails {
        self.tails.unwrap_or(defaults::TAILS)
    }

    /// The weights in the order of these series, if any were given.
    pub(crate) fn weights(&self, series: &[String]) -> Result<Option<Vec<f64>>> {
        self.weights.as_ref().map(|weights| weights.in_order(series)).transpose()
    }

    /// Refuses the options of a forecast, which needs no fit.
    pub(crate) fn check(
        &self,
        model: &Model,
        series: &[String],
        horizon: usize,
        paths: Option<usize>,
    ) -> Result<()> {
        let weights = self.weights(series)?;
        model.check_forecast(series.len(), horizon, self.level(), weights.as_deref(), paths)?;
        self.check_is_used(model)
    }

    /// Refuses options for a model that has only a log density, and so no losses.
    fn check_is_used(&self, model: &Model) -> Result<()> {
        let is_given = self.level.is_some() || self.weights.is_some() || self.seed.is_some();
        if is_given && !model.has_distribution() {
            let text = "this model has no sampler and no value at risk, so it takes none of `level=`, `weights=` and `seed=`";
            return Err(Error::Usage(text.into()));
        }
        Ok(())
    }

    /// The library's forecast with these options. It is computed when a result is asked of it.
    pub(crate) fn forecast(&self, fit: &models::Fit, horizon: usize) -> Result<models::Forecast> {
        self.check_is_used(fit.model())?;
        let forecast = fit.forecast(horizon)?.seed(self.seed()).tails(self.tails());
        Ok(match self.weights(fit.series())? {
            Some(weights) => forecast.weights(&weights),
            None => forecast,
        })
    }
}

/// When a backtest refits its model, and on which observations.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Schedule {
    /// The observations in each fit.
    pub window: Option<usize>,
    /// The observations between two fits.
    pub refit_every: Option<usize>,
    /// Whether every window keeps the first observation.
    pub expanding: bool,
    /// The periods over which each loss is cumulated, without overlap.
    pub horizon: Option<usize>,
}

impl Schedule {
    /// The library's plan for a backtest of these series.
    pub(crate) fn plan(
        &self,
        model: &Model,
        risk: &Risk,
        series: &[String],
    ) -> Result<models::Backtest> {
        let mut plan = model
            .backtest(self.window.unwrap_or(defaults::WINDOW))
            .refit_every(self.refit_every.unwrap_or(defaults::REFIT_EVERY))
            .horizon(self.horizon.unwrap_or(defaults::HORIZON))
            .level(risk.level())
            .seed(risk.seed())
            .tails(risk.tails());
        if let Some(weights) = risk.weights(series)? {
            plan = plan.weights(&weights);
        }
        Ok(if self.expanding { plan.expanding() } else { plan })
    }
}
