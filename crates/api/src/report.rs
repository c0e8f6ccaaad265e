//! One self-contained HTML page about a fit.

use std::path::Path;

use models::internal::write_whole;
use models::{Data, Error, Loss, Model, Result};
use serde::Deserialize;

use crate::compare::{Compare, Comparison};
use crate::defaults;
use crate::fitted::Fitted;
use crate::options::{Risk, Schedule, by_name};
use crate::threads::Task;

/// The options of a report.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Report {
    /// The periods of the forecast.
    pub horizon: usize,
    /// Whose risk is forecast and backtested.
    pub risk: Risk,
    /// A window here adds a backtest.
    pub schedule: Schedule,
    /// What the backtests of several models are ranked by.
    #[serde(deserialize_with = "by_name")]
    pub loss: Option<Loss>,
    /// Whether plain historical simulation is backtested too.
    pub historical: bool,
}

impl Default for Report {
    fn default() -> Self {
        Self {
            horizon: defaults::REPORT_HORIZON,
            risk: Risk::default(),
            schedule: Schedule::default(),
            loss: None,
            historical: false,
        }
    }
}

/// A finished report.
pub struct Page {
    /// The page.
    pub html: String,
    /// The backtests on it, whose warnings and failures the user should be told.
    pub backtests: Option<Comparison>,
}

impl Page {
    /// Writes the page whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        write_whole(path, self.html.as_bytes())
            .map_err(|error| Error::Data(format!("cannot write {}: {error}", path.display())))
    }
}

impl Report {
    /// Refuses options that would be ignored. `has_rivals` says whether other models are to be compared.
    pub fn check_options(&self, has_rivals: bool) -> Result<()> {
        let compares = has_rivals || self.historical;
        let needs_window = compares || self.loss.is_some() || self.schedule != Schedule::default();
        if needs_window && self.schedule.window.is_none() {
            let text = "several models, and the options of a backtest, need `window=`";
            return Err(Error::Usage(text.into()));
        }
        if self.loss.is_some() && !compares {
            return Err(Error::Usage("`loss=` needs another model, or `historical`".into()));
        }
        Ok(())
    }

    /// Refuses wrong options before the model is fitted.
    pub fn check(&self, model: &Model, data: &Data) -> Result<()> {
        self.risk.check(model, data.series(), self.horizon, None)
    }

    /// Makes the page. The heading says which data these are, by default through their first and last dates.
    pub fn run(
        &self,
        fitted: &Fitted,
        rivals: &[Model],
        heading: Option<&str>,
        task: &Task,
    ) -> Result<Page> {
        self.check_options(!rivals.is_empty())?;
        let fitted = fitted.cancellable(task);
        let fit = fitted.fit();
        let rows = fit.data()?.source_rows();
        let forecast = self.risk.forecast(fit, self.horizon)?;
        let date =
            |t: usize| rows.get(t).map_or(String::new(), |&row| fitted.position(row).to_string());
        let span = format!("{} to {}", date(0), date(rows.len().saturating_sub(1)));

        let mut ranking = None;
        if self.schedule.window.is_some() {
            let no_data = || Error::Usage("a backtest needs the data of the fit".into());
            let compare = Compare {
                schedule: self.schedule.clone(),
                risk: self.risk.clone(),
                loss: self.loss,
                historical: self.historical,
            };
            let models = [std::slice::from_ref(fit.model()), rivals].concat();
            ranking =
                Some(compare.backtests(&models, fitted.dataset().ok_or_else(no_data)?, task)?);
        }
        let mut page = scorevol_report::Report::new(fit)
            .heading(heading.unwrap_or(&span))
            .forecast(forecast)
            .level(self.risk.level())
            .dates(date);
        if let Some(ranking) = &ranking {
            page = page.backtests(ranking);
        }
        let html = page.html().map_err(|error| fitted.locate(error))?;
        drop(page);
        Ok(Page { html, backtests: ranking.map(Comparison::OutOfSample) })
    }
}
