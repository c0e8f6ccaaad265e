//! A fit as versioned JSON.

use std::path::Path;

use estimation::Estimates;
use serde::{Deserialize, Serialize};

use super::{Fit, Position};
use crate::data::Names;
use crate::family::{self, Estimated};
use crate::files::write_whole;
use crate::{Error, Model, Result};

const FORMAT: &str = "scorevol-fit";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    format: String,
    version: u64,
    model: Model,
    names: Names,
    estimates: Estimates,
    start_up: Vec<f64>,
    state: Vec<f64>,
    position: Position,
    observations: usize,
    gaps: usize,
    log_likelihood: f64,
    warnings: Vec<String>,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Data(format!("the saved fit is damaged: {cause}"))
}

fn restore(document: serde_json::Value) -> Result<Fit> {
    match (document["format"].as_str(), document["version"].as_u64()) {
        (Some(FORMAT), Some(VERSION)) => {}
        (Some(FORMAT), Some(newer)) if newer > VERSION => {
            return Err(Error::Data(format!(
                "the fit was saved in format {newer} by a newer scorevol, and this one reads format {VERSION}"
            )));
        }
        _ => {
            return Err(Error::Data(
                "this is not a saved fit. `scorevol fit --save FILE` writes one".into(),
            ));
        }
    }
    let saved: Saved = serde_json::from_value(document).map_err(damaged)?;
    let Saved { model, names, estimates, start_up, state, position, warnings, .. } = saved;
    let Saved { observations, gaps, log_likelihood, .. } = saved;
    let family = family::of(&model, &names).map_err(damaged)?;
    let estimated = Estimated { estimates, constants: start_up, warnings: Vec::new() };
    let fit = Fit::assemble(&model, &names, family.as_ref(), estimated).map_err(damaged)?;
    let has_prices = position
        .prices
        .as_ref()
        .is_none_or(|prices| prices.len() == names.series.len() && prices.iter().all(|&x| x > 0.0));
    if state.len() != fit.state.len() || !fit.process.is_valid(&state) || !has_prices {
        return Err(damaged("its last state does not suit the model"));
    }
    let fit = Fit { state, position, observations, gaps, log_likelihood, warnings, ..fit };
    if fit.next_volatility().iter().all(|x| x.is_finite()) {
        Ok(fit)
    } else {
        Err(damaged("its variance is not positive and finite"))
    }
}

impl Serialize for Fit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Saved {
            format: FORMAT.to_owned(),
            version: VERSION,
            model: self.model.clone(),
            names: self.names.clone(),
            estimates: self.estimates.clone(),
            start_up: self.constants.clone(),
            state: self.state.clone(),
            position: self.position.clone(),
            observations: self.observations,
            gaps: self.gaps,
            log_likelihood: self.log_likelihood,
            warnings: self.warnings.clone(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Fit {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        restore(Deserialize::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl Fit {
    /// Writes the specification, the estimates and their covariance, the start-up values and the last
    /// state as JSON, but not the data. Numbers come back exactly. The file is replaced whole or not at all.
    ///
    /// ```
    /// use models::{Fit, Garch, samples};
    /// let fit = Garch::new().fit(samples::ecb(&["USD"])?)?;
    /// let path = std::env::temp_dir().join(format!("scorevol-{}.json", std::process::id()));
    /// fit.save(&path)?;
    /// assert_eq!(Fit::load(&path)?.next_volatility(), fit.next_volatility());
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = serde_json::to_string(self).map_err(std::io::Error::from);
        text.and_then(|text| write_whole(path, (text + "\n").as_bytes()))
            .map_err(|error| Error::Data(format!("cannot save {}: {error}", path.display())))
    }

    /// Reads what [`Self::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let in_file = |cause: String| Error::Data(format!("{}: {cause}", path.as_ref().display()));
        let bytes = std::fs::read(&path).map_err(|error| in_file(error.to_string()))?;
        let document =
            serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes))
                .map_err(damaged);
        document.and_then(restore).map_err(|error| in_file(error.to_string()))
    }
}
