//! `scorevol backtest`

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use models::{Backtest, Backtested, Model};

use super::forecast::Portfolio;
use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::fitting::Batch;
use crate::input::{Job, Source};
use crate::json::line;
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
    pub(super) fn plan(&self, model: &Model, window: usize) -> Backtest {
        let mut plan =
            model.backtest(window).level(self.portfolio.level()).seed(self.portfolio.seed());
        if let Some(count) = self.refit_every {
            plan = plan.refit_every(count);
        }
        if !self.portfolio.weights.is_empty() {
            plan = plan.weights(&self.portfolio.weights);
        }
        if self.expanding { plan.expanding() } else { plan }
    }
}

/// A progress bar for the fits, which is cleared when it is dropped.
pub(super) fn progress() -> impl Fn(usize, usize) + Sync {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} fits, {eta} left")
        .unwrap_or(ProgressStyle::default_bar());
    let bar =
        ProgressBar::new(0).with_style(style).with_finish(indicatif::ProgressFinish::AndClear);
    move |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    }
}

/// Prints a backtest's warnings under a name. If no fit converged, the exit status is 1.
pub(super) fn review(name: &str, tested: &Backtested) -> Result {
    for warning in tested.warnings() {
        tell("warning", format_args!("{name}: {warning}"));
    }
    if tested.has_converged_fit() { Ok(()) } else { Err(Failure::Reported) }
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
        let plan = self.rolling.plan(&model, self.window);
        Batch::run(jobs, |job| plan.run_with_progress(&job.data, progress()))?.finish(
            !self.json,
            |done| {
                let mut outcome = Ok(());
                for (i, (job, tested)) in done.iter().enumerate() {
                    if let Some(path) = &self.output {
                        write_file(path, &days_csv(job, tested)?)?;
                    }
                    let name = job.data.series().join(", ");
                    if self.json {
                        print(line(tested.summary()))?;
                    } else {
                        print(format_args!(
                            "{}{}\n{name}: {tested}",
                            if i > 0 { "\n" } else { "" },
                            job.heading
                        ))?;
                    }
                    outcome = review(&name, tested).and(outcome);
                }
                outcome
            },
        )
    }
}
