//! `scorevol backtest`

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use models::{Backtest, Backtested, Model, Tails};

use super::forecast::{Holding, LEVEL, TAILS_HELP};
use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::fitting::Batch;
use crate::input::{Job, Source};
use crate::json::line;
use crate::output::{Csv, check_output, print, tell, write_file};

/// The options that `compare --window` and `report --window` share.
#[derive(clap::Args, Debug, Default, PartialEq)]
pub(super) struct Rolling {
    /// Observations between refits [default: 25]
    #[arg(long, value_name = "K")]
    refit_every: Option<usize>,
    /// Keep the first observation in every window
    #[arg(long)]
    expanding: bool,
    #[arg(long, value_name = "law|resample|evt", help = TAILS_HELP)]
    pub(super) tails: Option<Tails>,
}

const HELP: &str = "\
Examples:
  scorevol backtest --model garch --dist t --window 5000 --refit-every 50 --output days.csv
  scorevol backtest --model gjr --window 6000 --level 0.01 --level 0.025 --tails evt";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// Observations in each fit
    #[arg(long, value_name = "W", default_value_t = 1000)]
    window: usize,
    #[command(flatten)]
    rolling: Rolling,
    /// The periods over which each loss is cumulated, without overlap
    #[arg(long, value_name = "H", default_value_t = 1)]
    horizon: usize,
    /// The probability of a loss beyond the value at risk; repeatable, with one set of fits
    #[arg(long, default_values_t = [LEVEL], value_delimiter = ',')]
    level: Vec<f64>,
    #[command(flatten)]
    holding: Holding,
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
    pub(super) fn has_schedule(&self) -> bool {
        self.refit_every.is_some() || self.expanding
    }

    pub(super) fn plan(&self, model: &Model, window: usize, holding: &Holding) -> Backtest {
        let mut plan =
            model.backtest(window).seed(holding.seed()).tails(self.tails.unwrap_or(Tails::Law));
        if let Some(count) = self.refit_every {
            plan = plan.refit_every(count);
        }
        if !holding.weights.is_empty() {
            plan = plan.weights(&holding.weights);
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

/// With several levels, each one's columns end in that level.
fn days_csv(job: &Job, all: &[Backtested]) -> Result<Vec<u8>> {
    let own = &["value_at_risk", "expected_shortfall", "value_at_risk_error"]
        [..if all[0].horizon() > 1 { 3 } else { 2 }];
    let mut names = Vec::from(["date", "return", "volatility"].map(String::from));
    for tested in all {
        let end = if all.len() > 1 { format!("_{}", tested.level()) } else { String::new() };
        names.extend(own.iter().map(|name| format!("{name}{end}")));
    }
    let mut bytes = Vec::new();
    let mut csv = Csv::new(&mut bytes, names)?;
    for (t, day) in all[0].days().iter().enumerate() {
        let mut numbers = vec![Some(day.realised), Some(day.volatility)];
        for day in all.iter().map(|tested| &tested.days()[t]) {
            numbers.extend(
                &[Some(day.value_at_risk), day.expected_shortfall, Some(day.value_at_risk_error)]
                    [..own.len()],
            );
        }
        csv.row([job.date(all[0].data(), day.observation)], numbers)?;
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
        let plan = self.rolling.plan(&model, self.window, &self.holding).horizon(self.horizon);
        let batch = Batch::run(jobs, |job| plan.run_at_levels(&job.data, &self.level, progress()))?;
        batch.finish(!self.json, |done| {
            let (mut outcome, mut space) = (Ok(()), "");
            for (job, all) in done {
                if let Some(path) = &self.output {
                    write_file(path, &days_csv(job, all)?)?;
                }
                let name = job.data.series().join(", ");
                for tested in all {
                    print(if self.json {
                        line(tested.summary())
                    } else {
                        format!("{space}{}\n{name}: {tested}", job.heading)
                    })?;
                    space = "\n";
                }
                outcome = review(&name, &all[0]).and(outcome);
            }
            outcome
        })
    }
}
