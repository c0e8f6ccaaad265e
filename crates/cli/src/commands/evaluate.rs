//! `scorevol evaluate`

use std::path::PathBuf;

use scorevol_api::defaults;
use scorevol_api::evaluate::Evaluate;
use scorevol_io::Source;

use crate::failure::Result;
use crate::fitting::print_answer;
use crate::input::ReadingArgs;
use crate::output::tell_remarks;

const HELP: &str = "\
The file has the columns return and value_at_risk, which is a positive loss that was predicted for that row's return. It
may have expected_shortfall, volatility, and probability: the predicted probability of a return at most as large as the observed.

Example:
  scorevol backtest --model garch --window 6000 --level 0.025 --output days.csv
  scorevol evaluate days.csv --level 0.025";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The forecasts, in any format that `fit` reads; - for standard input
    file: PathBuf,
    /// The probability of a loss beyond the value at risk
    #[arg(long, default_value_t = defaults::LEVEL)]
    level: f64,
    /// The seed of simulated p-values
    #[arg(long, default_value_t = defaults::SEED)]
    seed: u64,
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let request = Evaluate { level: self.level, seed: self.seed };
        let file = Source::open(&self.file, &self.reading.request().options())?;
        let mut remarks = Vec::new();
        let forecasts = request.read(&file, &mut remarks);
        tell_remarks(remarks);
        print_answer(&request.run(&forecasts?)?, self.json)
    }
}
