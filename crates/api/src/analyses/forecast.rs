//! The mean, volatility, value at risk and expected shortfall of each coming period.

use models::{Data, Error, Model, Result, Tails};
use serde::Deserialize;

use super::analysis::Analysis;
use super::forecast_text::{risk_text, states_text};
use crate::answer::{Answer, Warning};
use crate::defaults;
use crate::fitted::Fitted;
use crate::options::Risk;

/// A forecast from the end of the sample. The summary's `steps` have a record for each period.
///
/// A score-driven model that a user wrote has no losses, and gives its expected states instead.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Forecast {
    /// The number of periods.
    pub horizon: usize,
    /// Whose risk is forecast.
    pub risk: Risk,
    /// The number of simulated paths, where there is no closed form. The default depends on the model.
    pub paths: Option<usize>,
    /// Another spelling of `tails=resample`.
    pub resample: bool,
}

impl Default for Forecast {
    fn default() -> Self {
        Self { horizon: defaults::HORIZON, risk: Risk::default(), paths: None, resample: false }
    }
}

impl Forecast {
    /// The library's forecast with these options.
    pub(super) fn plan(&self, fitted: &Fitted) -> Result<models::Forecast> {
        let mut forecast = self.risk.forecast(fitted.fit(), self.horizon)?;
        if self.resample {
            if self.risk.tails.is_some_and(|tails| tails != Tails::Resample) {
                let text = "`resample` is another spelling of `tails=resample`. Pass one of them";
                return Err(Error::Usage(text.into()));
            }
            forecast = forecast.resampled();
        }
        if let Some(count) = self.paths {
            forecast = forecast.paths(count);
        }
        for regressor in fitted.coming_regressors()? {
            forecast = forecast.future(regressor);
        }
        Ok(forecast)
    }
}

impl Analysis for Forecast {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let forecast = self.plan(fitted)?;
        let fit = fitted.fit();
        let subject = fitted.clone();
        if !fit.model().has_distribution() {
            let states = forecast.states()?;
            let answer = Answer::of_summary(fit.states_summary(&states));
            return Ok(answer.with_text(move || states_text(subject.fit(), &states)));
        }
        let found = forecast.at_level(self.risk.level())?;
        Ok(Answer::of_summary(fit.forecast_summary(&found))
            .with_warnings(Warning::all(&found.warning_codes, &found.warnings))
            .with_text(move || risk_text(subject.fit(), &found)))
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        self.risk.check(model, data.series(), self.horizon, self.paths)
    }
}
