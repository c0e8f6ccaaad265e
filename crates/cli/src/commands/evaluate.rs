//! `scorevol evaluate`

use std::path::PathBuf;

use models::Evaluation;

use super::forecast::LEVEL;
use crate::failure::Result;
use crate::input::{ReadingArgs, read_forecasts};
use crate::json::line;
use crate::output::{print, tell};

const HELP: &str = "\
The file has the columns return and value_at_risk, which is a positive loss that was predicted for that row's return. It
may have expected_shortfall, volatility, and probability: the predicted one of a return at most the observed.

Example:
  scorevol backtest --model garch --window 6000 --level 0.025 --output days.csv
  scorevol evaluate days.csv --level 0.025";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The forecasts, in any format that `fit` reads; - for standard input
    file: PathBuf,
    /// The probability of a loss beyond the value at risk
    #[arg(long, default_value_t = LEVEL)]
    level: f64,
    /// The seed of simulated p-values
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let tested: Evaluation =
            read_forecasts(&self.file, &self.reading, self.level)?.seed(self.seed);
        let mut summary = tested.summary();
        if tested.unscored() > 0 {
            let counted = match summary["missing_forecasts"].as_u64() {
                Some(count @ 1..) => {
                    format!(". The traffic lights count {count} of them as exceptions")
                }
                _ => String::new(),
            };
            tell(
                "warning",
                format_args!(
                    "{} rows lack a return or a value at risk, and are left out of the tests{counted}",
                    tested.unscored()
                ),
            );
        }
        summary["unscored"] = tested.unscored().into();
        print(if self.json { line(summary) } else { tested.to_string() })
    }
}
