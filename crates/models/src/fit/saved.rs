//! A fit as versioned JSON.

use std::path::Path;

use estimation::Estimates;
use serde::{Deserialize, Serialize};

use super::Fit;
use super::position::Position;
use crate::analysis::Fitted;
use crate::files::write_whole;
use crate::{Error, Gaps, Model, Result, Role, catalogue};
use model_core::data::{Names, Support};
use model_core::fitting::{Estimated, Estimator};
use model_core::process::Stepper;
use model_core::spec::Key;
use model_core::warning::{WarningCode, Warnings};

const FORMAT: &str = "scorevol-fit";
const VERSION: u64 = 2;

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
    // Format 1 lacks the rest.
    #[serde(default)]
    warning_codes: Vec<WarningCode>,
    #[serde(default)]
    support: Option<Support>,
    #[serde(default)]
    lyapunov_exponent: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    returns_log_likelihood: Option<f64>,
}

impl Saved {
    /// Brings format 1 up to date. Its fits keep the numbers that they gave.
    fn migrate(&mut self) {
        self.warning_codes = vec![WarningCode::Other; self.warnings.len()];
        if self.model.spec.description.is_multivariate {
            self.model.spec.options.gaps = Some(Gaps::Bind);
        }
        if !self.model.spec.description.is_comparable {
            self.model.spec.options.observes_zeros = true;
            self.warnings.push(
                "this fit took returns of exactly zero for observations, which distorts it if there were any. Fit it again".into(),
            );
            self.warning_codes.push(WarningCode::ManyZeros);
        }
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Data(format!("the saved fit is damaged: {cause}"))
}

/// Estimates may lie on a constraint, and by rounding just beyond it. They are tested this share of
/// the way towards the usual starting values.
const ROUNDING: f64 = 1e-7;

/// Refuses parameters that are not the model's, in its order, at values that it could be set to.
fn check_parameters(
    model: &Model,
    names: &Names,
    estimator: &dyn Estimator,
    estimates: &Estimates,
) -> Result<()> {
    let saved = estimates.parameters();
    let declared = estimator.parameters(None)?;
    let mut expected: Vec<String> =
        declared.iter().map(|parameter| parameter.name.clone()).collect();
    // A model that was specified without data has its sample statistics among its parameters.
    if saved.len() != expected.len()
        && names.width() == names.series.len()
        && let Ok(given) = estimator.specify()
    {
        expected =
            given.estimates.parameters().iter().map(|parameter| parameter.name().into()).collect();
    }
    if saved.len() != expected.len() {
        return Err(Error::Data(format!(
            "it has {} parameters, not {}",
            saved.len(),
            expected.len()
        )));
    }
    if let Some((found, name)) =
        saved.iter().zip(&expected).find(|(found, name)| found.name() != *name)
    {
        return Err(Error::Data(format!(
            "it has the parameter {} where {name} belongs",
            found.name()
        )));
    }

    let mut trial = model.clone();
    for parameter in declared {
        let name = &parameter.name;
        let value = estimates.get(&parameter.name)?.value();
        let is_set_otherwise = model
            .spec
            .fixed
            .iter()
            .rfind(|set| set.0 == *name)
            .is_some_and(|set| (set.1 - value).abs() > ROUNDING * set.1.abs());
        // The bounds of an intercept follow the unit of the data, which is not known here. Its sign does not.
        let has_unit = matches!(parameter.role, Role::Intercept | Role::Location | Role::Regressor);
        let has_wrong_sign = (parameter.lower > 0.0 && value <= 0.0)
            || (parameter.lower == 0.0 && value < -ROUNDING);
        if is_set_otherwise || (has_unit && has_wrong_sign) {
            return Err(Error::Data(format!("{name} = {value} is not possible in this model")));
        }
        if !has_unit && !parameter.is_fixed {
            trial = trial.set(name, value + ROUNDING * (parameter.start - value));
        }
    }
    catalogue::estimator(&trial.spec, names)?.parameters(None).map(drop)
}

pub(super) fn restore(document: serde_json::Value) -> Result<Fit> {
    match (document["format"].as_str(), document["version"].as_u64()) {
        (Some(FORMAT), Some(1..=VERSION)) => {}
        (Some(FORMAT), Some(newer)) if newer > VERSION => {
            return Err(Error::Data(format!(
                "the fit was saved in format {newer} by a newer scorevol, and this one reads up to format {VERSION}"
            )));
        }
        _ => {
            return Err(Error::Data("this is not a fit that scorevol saved".into()));
        }
    }
    let mut saved: Saved = serde_json::from_value(document).map_err(damaged)?;
    if saved.version == 1 {
        saved.migrate();
    }
    let Saved { model, names, estimates, start_up, mut state, position, support, .. } = saved;
    let estimator = catalogue::estimator(&model.spec, &names).map_err(damaged)?;
    if [(Key::Realised, &names.realised), (Key::Slow, &names.slow)]
        .iter()
        .any(|(key, name)| model.spec.description.takes(*key) && name.is_none())
    {
        return Err(damaged("it lacks the name of a column"));
    }
    check_parameters(&model, &names, estimator.as_ref(), &estimates).map_err(damaged)?;
    let estimated = Estimated::new(estimates, start_up, Warnings::default());
    let mut core = Fitted::assemble(&model, &names, estimator, estimated).map_err(damaged)?;
    core.process.complete(&mut state);
    let are_prices =
        |prices: &Vec<f64>| prices.len() == names.series.len() && prices.iter().all(|&x| x > 0.0);
    if state.len() != core.state().len()
        || !core.process.is_valid(&state)
        || !position.prices.iter().all(are_prices)
        || position.levels.as_ref().is_some_and(|levels| levels.len() != names.series.len())
    {
        return Err(damaged("its last state does not suit the model"));
    }
    if saved.warning_codes.len() != saved.warnings.len() {
        return Err(damaged("its warnings do not match their codes"));
    }
    core.stepper = Stepper::new(state);
    core.support = support.unwrap_or_else(|| Support::around(&core.marginals()));
    core.observations = saved.observations;
    core.gaps = saved.gaps;
    core.log_likelihood = saved.log_likelihood;
    core.lyapunov_exponent = saved.lyapunov_exponent;
    core.returns_log_likelihood = saved.returns_log_likelihood;
    core.warnings = Warnings { texts: saved.warnings, codes: saved.warning_codes };
    let fit = Fit { position, ..Fit::new(core) };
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
            model: self.core.model.clone(),
            names: self.core.names.clone(),
            estimates: self.core.estimates.clone(),
            start_up: self.core.constants.clone(),
            state: self.core.state().to_vec(),
            position: self.position.clone(),
            observations: self.core.observations,
            gaps: self.core.gaps,
            log_likelihood: self.core.log_likelihood,
            warnings: self.warnings().to_vec(),
            warning_codes: self.warning_codes().to_vec(),
            support: Some(self.core.support.clone()),
            lyapunov_exponent: self.lyapunov_exponent(),
            returns_log_likelihood: self.core.returns_log_likelihood,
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
