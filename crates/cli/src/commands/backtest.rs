//! `scorevol backtest`

use std::path::PathBuf;

use models::BacktestResult;
use scorevol_api::backtest::{self, Backtest};
use scorevol_api::defaults;
use scorevol_api::file::Needs;

use crate::args::ModelArgs;
use crate::batch::{Batch, Done, Headings};
use crate::failure::{Failure, Result};
use crate::input::{DataArgs, datasets};
use crate::options::{PortfolioArgs, RollingArgs};
use crate::output::{
    Names, check_output, json_line, print, tell, with_progress_bar, write_file, write_table,
};

const HELP: &str = "\
Examples:
  scorevol backtest --model garch --dist t --window 5000 --refit-every 50 --output days.csv
  scorevol backtest --model gjr --window 6000 --level 0.01 --level 0.025 --tails evt";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// Observations in each fit
    #[arg(long, value_name = "W", default_value_t = defaults::WINDOW)]
    window: usize,
    #[command(flatten)]
    rolling: RollingArgs,
    /// The periods over which each loss is cumulated, without overlap
    #[arg(long, value_name = "H", default_value_t = defaults::HORIZON)]
    horizon: usize,
    /// The probability of a loss beyond the value at risk; repeatable, with one set of fits
    #[arg(long, default_values_t = [defaults::LEVEL], value_delimiter = ',')]
    level: Vec<f64>,
    #[command(flatten)]
    portfolio: PortfolioArgs,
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

impl Arguments {
    /// Prints the backtests of one dataset, at each level.
    fn print(&self, done: &Done<Vec<BacktestResult>>, is_first: bool) -> Result {
        let Done { input, result: levels } = done;
        if let Some(path) = &self.output {
            let mut csv = Vec::new();
            let days = backtest::days_with_missing_forecasts(levels);
            write_table(&mut csv, &days, &Names::of_dataset(&input.dataset))?;
            write_file(path, &csv)?;
        }
        let name = input.dataset.data().series().join(", ");
        for (i, tested) in levels.iter().enumerate() {
            if self.json {
                print(json_line(tested.summary()))?;
            } else {
                let space = if is_first && i == 0 { "" } else { "\n" };
                print(format_args!("{space}{}\n{name}: {tested}", input.heading))?;
            }
        }
        // The levels share their fits, and so their warnings.
        for warning in levels[0].warnings() {
            tell("warning", format_args!("{name}: {warning}"));
        }
        Ok(())
    }

    pub(crate) fn run(self) -> Result {
        check_output(self.output.as_ref(), [&self.data.file, &self.model.groups])?;
        let model = self.model.single()?;
        let needs = Needs::of_model(&model, self.model.columns.clone());
        let datasets = datasets(&self.data.open()?, &needs)?;
        if self.output.is_some() && datasets.len() > 1 {
            let text = "--output takes one backtest. Choose one column with --column";
            return Err(Failure::Usage(text.into()));
        }
        let request = Backtest {
            schedule: self.rolling.request(Some(self.window), Some(self.horizon)),
            risk: self.portfolio.request(self.rolling.tails),
            levels: Some(self.level.clone()),
        };
        let batch = Batch::run(datasets, |input| {
            request.run(&model, &input.dataset, &with_progress_bar())
        })?;
        batch.finish(Headings::for_json(self.json), |all| {
            for (i, done) in all.iter().enumerate() {
                self.print(done, i == 0)?;
            }
            let has_converged = all.iter().all(|done| done.result[0].has_converged_fit());
            if has_converged { Ok(()) } else { Err(Failure::Reported) }
        })
    }
}
