//! `scorevol simulate`

use crate::args::{DataArgs, ModelArgs};
use crate::failure::Result;
use crate::fitting::{FitArgs, review};
use crate::output::Csv;

const HELP: &str = "\
Example:
  scorevol simulate --model garch --set omega=0.05 --set alpha1=0.1 --set beta1=0.85 --length 5";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The number of observations
    #[arg(long, value_name = "T", default_value_t = 1000)]
    length: usize,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of series [default: 1, or 2 for a model of several]
    #[arg(long, value_name = "N")]
    series: Option<usize>,
    /// Draw from a saved fit
    #[arg(long, value_name = "FIT.json", conflicts_with = "series")]
    load: Option<std::path::PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let arguments = FitArgs { data: DataArgs::default(), model: self.model, load: self.load };
        let usual = if arguments.model.single()?.kind().is_joint() { 2 } else { 1 };
        let fit = arguments
            .loaded()?
            .map_or_else(|| arguments.specify(self.series.unwrap_or(usual)), Ok)?;
        let table = fit.simulate_table(self.length, self.seed)?;
        let mut csv = Csv::new(std::io::stdout().lock(), table.names())?;
        table.rows().try_for_each(|row| csv.row([""; 0], row))?;
        csv.flush()?;
        review([&fit])
    }
}
