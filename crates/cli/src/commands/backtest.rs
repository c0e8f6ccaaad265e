//! `scorevol backtest`

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use models::{Backtested, Model};
use serde_json::{Value, json};

use super::forecast::Portfolio;
use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::fitting::Batch;
use crate::input::{Job, Source};
use crate::json::test_json;
use crate::output::{Csv, check_output, print, tell, write_file};

/// The options that `scorevol compare --window` shares.
#[derive(clap::Args, Debug, Default, PartialEq)]
pub(super) struct Rolling {
    /// Observations between refits [default: 25]
    #[arg(long, value_name = "K")]
    refit_every: Option<usize>,
    /// Keep the first observation in every window
    #[arg(long)]
    expanding: bool,
    #[command(flatten)]
    portfolio: Portfolio,
}

const HELP: &str = "\
Example:
  scorevol backtest --model garch --dist t --window 5000 --refit-every 50 --output days.csv";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// Observations in each fit
    #[arg(long, value_name = "W", default_value_t = 1000)]
    window: usize,
    #[command(flatten)]
    rolling: Rolling,
    /// Write each forecast to a CSV file
    #[arg(long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// One JSON object on one line for each backtest
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

impl Rolling {
    pub(super) fn run(
        &self,
        model: &Model,
        window: usize,
        job: &Job,
    ) -> models::Result<Backtested> {
        let plan = model.backtest(window).level(self.portfolio.level()).seed(self.portfolio.seed());
        let plan = self.refit_every.into_iter().fold(plan, models::Backtest::refit_every);
        let plan = if self.portfolio.weights.is_empty() {
            plan
        } else {
            plan.weights(&self.portfolio.weights)
        };
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} fits, {eta} left")
            .unwrap_or(ProgressStyle::default_bar());
        let bar =
            ProgressBar::new(0).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
        let tested = if self.expanding { plan.expanding() } else { plan }.run_with_progress(
            &job.data,
            |_, total| {
                bar.set_length(total as u64);
                bar.inc(1);
            },
        )?;
        if tested.failed_fits() > 0 {
            tell(
                "warning",
                format_args!(
                    "{}: {} fits failed, and the previous estimates were kept",
                    tested.title(),
                    tested.failed_fits()
                ),
            );
        }
        Ok(tested)
    }

    pub(super) fn json(&self, model: &Model, tested: &Backtested) -> Value {
        let (found, keys) = (
            tested.tests(),
            ["kupiec", "independence", "christoffersen", "dynamic_quantile", "expected_shortfall"],
        );
        let test = |key| {
            (key, test_json(found.iter().find(|test| test.key == key).map(|test| &test.test)))
        };
        json!({
            "model": model.kind().name(),
            "description": tested.title(),
            "series": tested.data().series(),
            "level": self.portfolio.level(),
            "forecasts": tested.days().len(),
            "violations": tested.violations(),
            "failed_fits": tested.failed_fits(),
            "tests": keys.into_iter().map(test).collect::<Value>(),
            "traffic_light": tested.traffic_light().to_string(),
            "qlike": tested.qlike(),
            "log_score": tested.log_score(),
        })
    }
}

fn days_csv(job: &Job, tested: &Backtested) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut csv = Csv::new(
        &mut bytes,
        ["date", "return", "volatility", "value_at_risk", "expected_shortfall"],
    )?;
    for day in tested.days() {
        csv.row(
            [job.date(tested.data(), day.observation)],
            [
                Some(day.realised),
                Some(day.volatility),
                Some(day.value_at_risk),
                day.expected_shortfall,
            ],
        )?;
    }
    drop(csv);
    Ok(bytes)
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        check_output(self.output.as_ref(), [&self.data.file, &self.model.groups])?;
        let model = self.model.single()?;
        let jobs = Source::open(&self.data)?.jobs(&self.model.request(&model))?;
        if self.output.is_some() && jobs.len() > 1 {
            return Err(Failure::Usage(
                "--output takes one backtest. Choose one column with --column".into(),
            ));
        }
        Batch::run(jobs, |job| self.rolling.run(&model, self.window, job))?.finish(
            !self.json,
            |done| {
                done.iter().enumerate().try_for_each(|(i, (job, tested))| {
                    self.output
                        .iter()
                        .try_for_each(|path| write_file(path, &days_csv(job, tested)?))?;
                    match self.json {
                        true => print(self.rolling.json(&model, tested)),
                        false => print(format_args!(
                            "{}{}\n{}: {tested}",
                            if i > 0 { "\n" } else { "" },
                            job.heading,
                            job.data.series().join(", ")
                        )),
                    }
                })
            },
        )
    }
}
