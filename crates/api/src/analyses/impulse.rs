//! Responses to a shock in the period after the sample.

use models::{Data, Error, Kind, Model, Result};
use serde::Deserialize;

use super::analysis::{Analysis, dry_run};
use crate::answer::{Answer, Labels, Table};
use crate::defaults;
use crate::fitted::Fitted;

/// The table `responses`, with a row for each step. Each response has a 95% band.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Impulse {
    /// The name of the series that is shocked. The default is the first.
    pub shock: Option<String>,
    /// The shock, in standard deviations.
    pub size: f64,
    /// The number of periods.
    pub horizon: usize,
    /// The seed of the bands.
    pub seed: u64,
}

impl Default for Impulse {
    fn default() -> Self {
        Self {
            shock: None,
            size: defaults::IMPULSE_SIZE,
            horizon: defaults::IMPULSE_HORIZON,
            seed: defaults::SEED,
        }
    }
}

impl Impulse {
    /// The position of the shocked series.
    fn shocked(&self, series: &[String]) -> Result<usize> {
        let Some(name) = &self.shock else { return Ok(0) };
        series.iter().position(|known| known == name).ok_or_else(|| {
            let known = series.join(", ");
            Error::Usage(format!("there is no series \"{name}\" to shock. They are: {known}"))
        })
    }
}

impl Analysis for Impulse {
    const MODEL: Kind = Kind::Bekk;

    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let impulse = models::Impulse::new(self.shocked(fit.series())?, self.horizon);
        let found = fit.impulse_response(impulse.size(self.size).seed(self.seed))?;
        // The library's first column is the step.
        let names = found.names();
        let mut steps = Vec::new();
        let mut values = Vec::new();
        for mut row in found.rows() {
            steps.extend(row.next().flatten().map(|step| step as usize));
            values.extend(row.map(|value| value.unwrap_or(f64::NAN)));
        }
        let table = Table::new("responses", &names[1..], values);
        Ok(table.labelled(&names[0], Labels::Counts(steps)).into())
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        self.shocked(data.series())?;
        // A dry run may have only the first of the series.
        dry_run(&Self { shock: None, ..self.clone() }, model, data)
    }
}
