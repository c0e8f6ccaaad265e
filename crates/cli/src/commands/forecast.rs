//! `scorevol forecast`

use std::path::PathBuf;

use models::internal::{significant, supported};
use models::{Data, Fit, Forecast, Model, Prospects, Table, Tails};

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
    #[command(flatten)]
    pub(super) holding: Holding,
}

/// The same without the level, which a backtest takes more than once.
#[derive(clap::Args, Clone, Debug, Default, PartialEq)]
pub(super) struct Holding {
    /// The portfolio's weight on each series, such as 0.6,0.4 [default: equal, summing to 1]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "W,W")]
    pub(super) weights: Vec<f64>,
    /// The seed, for whatever is simulated [default: 1]
    #[arg(long)]
    seed: Option<u64>,
}

pub(super) const LEVEL: f64 = 0.01;
pub(super) const TAILS_HELP: &str = "The errors' law: the model's own (law), its residuals (resample), or those with an extreme-value tail (evt) [default: law]";

impl Holding {
    pub(super) fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }
}

impl Portfolio {
    pub(crate) fn level(&self) -> f64 {
        self.level.unwrap_or(LEVEL)
    }

    /// Refuses the options of a forecast before there is a fit.
    pub(crate) fn check(
        &self,
        model: &Model,
        series: usize,
        horizon: usize,
        paths: Option<usize>,
    ) -> models::Result<()> {
        let weights = Some(&self.holding.weights[..]).filter(|weights| !weights.is_empty());
        model.check_forecast(series, horizon, self.level(), weights, paths)
    }

    /// Refuses them all, for a model that has no losses.
    pub(crate) fn check_unused(&self) -> models::Result<()> {
        if *self == Self::default() {
            return Ok(());
        }
        let text = "this model has no sampler and no value at risk, so it takes none of `level=`, `weights=` and `seed=`";
        Err(models::Error::Usage(text.into()))
    }

    pub(crate) fn applied_to(&self, forecast: Forecast) -> Forecast {
        let weights = &self.holding.weights;
        if weights.is_empty() { forecast } else { forecast.weights(weights) }
            .seed(self.holding.seed())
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
    #[arg(long, value_name = "law|resample|evt", help = TAILS_HELP)]
    tails: Option<Tails>,
    /// Another spelling of --tails resample
    #[arg(long, conflicts_with = "tails")]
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
    let is_simulated = found.steps.iter().any(|step| step.cumulative_value_at_risk_error > 0.0);
    let mut names = ["mean", "volatility", "VaR", "ES"].map(|name| format!("{name:>12}")).concat();
    names += if is_simulated { "  VaR error" } else { "" };
    let (width, half) = (origin.len().max(6), names.len());
    text += &format!(
        "{:width$}      {:^half$}  {:^half$}\n{:width$}  step{names}  {names}",
        "", "that period alone", "all periods up to it", "origin"
    );
    let cells = |mean, variance: Option<f64>, [loss, error]: [f64; 2], shortfall| {
        let cell = |(x, error): (Option<f64>, f64)| {
            format!("{:>12}", x.map_or("infinite".into(), |x| supported(x, error, 5)))
        };
        let cells = [
            (Some(mean), 0.0),
            (variance.map(f64::sqrt), 0.0),
            (Some(loss), error),
            (shortfall, error),
        ]
        .map(cell)
        .concat();
        if is_simulated { format!("{cells}{:>11}", significant(error, 1)) } else { cells }
    };
    for step in &found.steps {
        let own = cells(
            step.mean,
            step.variance,
            [step.value_at_risk, step.value_at_risk_error],
            step.expected_shortfall,
        );
        let total = cells(
            step.cumulative_mean,
            step.cumulative_variance,
            [step.cumulative_value_at_risk, step.cumulative_value_at_risk_error],
            step.cumulative_expected_shortfall,
        );
        text += &format!("\n{origin:width$}  {:>4}{own}  {total}", step.step);
    }
    if fit.series().len() > 1 { text + &contributions(fit, found) } else { text }
}

fn contributions(fit: &Fit, found: &Prospects) -> String {
    let width = fit.series().iter().map(|name| name.chars().count()).fold(14, usize::max);
    let mut text =
        format!("\n\n{:width$}{:>12}{:>12}{:>12}", "part in step 1", "weight", "volatility", "VaR");
    for ((name, &weight), part) in fit.series().iter().zip(&found.weights).zip(&found.contributions)
    {
        let error =
            found.steps[0].value_at_risk_error * part.value_at_risk / found.steps[0].value_at_risk;
        let cells = [(weight, 0.0), (part.volatility, 0.0), (part.value_at_risk, error.abs())];
        text += &format!(
            "\n{name:width$}{}",
            cells.map(|(x, error)| format!("{:>12}", supported(x, error, 4))).concat()
        );
    }
    text
}

/// The forecast of a score-driven model that a user wrote.
fn table_of_states(fit: &Fit, states: &Table) -> String {
    let names: String = states.names().iter().map(|name| format!("{name:>12}")).collect();
    let mut text = format!(
        "{}\nThe expected f after {}\n\nstep{names}",
        fit.title(),
        fit.origin().unwrap_or("the end")
    );
    for (row, step) in states.values().chunks(states.names().len()).zip(1..) {
        let cells: String = row.iter().map(|&x| format!("{:>12}", significant(x, 5))).collect();
        text += &format!("\n{step:>4}{cells}");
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
            let forecast = self
                .tails
                .or(self.resample.then_some(Tails::Resample))
                .into_iter()
                .fold(forecast, Forecast::tails);
            if !fit.model().has_law() {
                self.portfolio.check_unused()?;
                let states = forecast.states()?;
                return Ok(if self.json {
                    line(fit.states_summary(&states))
                } else {
                    table_of_states(fit, &states)
                });
            }
            let found = forecast.prospects(level)?;
            found.warnings.iter().for_each(|warning| tell("warning", warning));
            Ok(if self.json {
                line(fit.forecast_summary(&found))
            } else {
                table(fit, &found, level)
            })
        })
    }
}
