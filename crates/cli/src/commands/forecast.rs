//! `scorevol forecast`

use std::path::PathBuf;

use models::internal::significant;
use models::{Data, Fit, Forecast, Model, Prospects};

use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::input::Future;
use crate::json::line;
use crate::output::tell;

/// What risk is measured for.
#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub(crate) struct Portfolio {
    /// The probability of a loss beyond the value at risk [default: 0.01]
    #[arg(long)]
    level: Option<f64>,
    /// The portfolio's weight on each series, such as 0.6,0.4 [default: equal, summing to 1]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "W,W")]
    pub(super) weights: Vec<f64>,
    /// The seed, for whatever is simulated [default: 1]
    #[arg(long)]
    seed: Option<u64>,
}

impl Portfolio {
    pub(crate) fn level(&self) -> f64 {
        self.level.unwrap_or(0.01)
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    /// Refuses the options of a forecast before there is a fit.
    pub(crate) fn check(
        &self,
        model: &Model,
        series: usize,
        horizon: usize,
        paths: Option<usize>,
    ) -> models::Result<()> {
        let weights = Some(&self.weights[..]).filter(|weights| !weights.is_empty());
        model.check_forecast(series, horizon, self.level(), weights, paths)
    }

    pub(crate) fn applied_to(&self, forecast: Forecast) -> Forecast {
        if self.weights.is_empty() { forecast } else { forecast.weights(&self.weights) }
            .seed(self.seed())
    }
}

const HELP: &str = "\
Examples:
  scorevol forecast --horizon 10 --level 0.025
  scorevol forecast --model dcc --column USD --column GBP --weights 0.6,0.4";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The number of periods
    #[arg(long, value_name = "H", default_value_t = 1)]
    horizon: usize,
    #[command(flatten)]
    portfolio: Portfolio,
    /// The number of simulated paths [default: 100000 for one series, fewer for several]
    #[arg(long, value_name = "N")]
    paths: Option<usize>,
    /// Simulate from the fit's resampled residuals, not from its distribution
    #[arg(long)]
    resample: bool,
    /// The regressors' coming values, a column for each [default: they are held]
    #[arg(long, value_name = "FILE")]
    future: Option<PathBuf>,
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

fn table(fit: &Fit, found: &Prospects, level: f64) -> String {
    let held: Vec<String> = fit
        .series()
        .iter()
        .zip(&found.weights)
        .take(8)
        .map(|(name, w)| format!("{} {name}", significant(*w, 3)))
        .collect();
    let subject = if found.weights == [1.0] {
        fit.series()[0].clone()
    } else {
        held.join(", ") + if found.weights.len() > 8 { ", ..." } else { "" }
    };
    let mut text = format!(
        "{}\n{subject}, in {}. VaR and ES are losses at the {}% level\n",
        fit.title(),
        fit.unit(),
        100.0 * level
    );
    text += &format!(
        "mean and volatility: {}\nVaR and ES: {}\n\n",
        found.moments_method, found.risk_method
    );
    let origin = fit.origin().unwrap_or("end");
    let (width, names) = (
        origin.len().max(6),
        ["mean", "volatility", "VaR", "ES"].map(|name| format!("{name:>12}")).concat(),
    );
    text += &format!(
        "{:width$}      {:^48}  {:^48}\n{:width$}  step{names}  {names}",
        "", "that period alone", "all periods up to it", "origin"
    );
    for step in &found.steps {
        let cells = |mean, variance: Option<f64>, loss, shortfall| {
            [Some(mean), variance.map(f64::sqrt), Some(loss), shortfall]
                .map(|x| format!("{:>12}", x.map_or("infinite".into(), |x| significant(x, 5))))
                .concat()
        };
        let own = cells(step.mean, step.variance, step.value_at_risk, step.expected_shortfall);
        let total = cells(
            step.cumulative_mean,
            step.cumulative_variance,
            step.cumulative_value_at_risk,
            step.cumulative_expected_shortfall,
        );
        text += &format!("\n{origin:width$}  {:>4}{own}  {total}", step.step);
    }
    text
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let future = self.future.as_deref().map(Future::open).transpose()?;
        let check = |model: &Model, data: &Data| {
            if let Some(future) = &future {
                model.rehearse(data, |fit| future.regressors(fit))?;
            }
            self.portfolio.check(model, data.series().len(), self.horizon, self.paths)
        };
        self.fit.print(self.json, None, check, |fit| {
            let (forecast, level) =
                (self.portfolio.applied_to(fit.forecast(self.horizon)?), self.portfolio.level());
            let forecast = self.paths.into_iter().fold(forecast, Forecast::paths);
            let coming = future.as_ref().map(|future| future.regressors(fit)).transpose()?;
            let forecast = coming.into_iter().flatten().fold(forecast, Forecast::future);
            let found =
                if self.resample { forecast.resampled() } else { forecast }.prospects(level)?;
            found.warnings.iter().for_each(|warning| tell("warning", warning));
            Ok(if self.json {
                line(fit.forecast_summary(&found))
            } else {
                table(fit, &found, level)
            })
        })
    }
}
