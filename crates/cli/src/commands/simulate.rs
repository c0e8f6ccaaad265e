//! `scorevol simulate`

use scorevol_api::analyses::{Analysis, Simulate};
use scorevol_api::defaults;

use crate::args::ModelArgs;
use crate::batch::review_fits;
use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::input::DataArgs;
use crate::output::print_table;

const HELP: &str = "\
Example:
  scorevol simulate --model garch --set omega=0.05 --set alpha1=0.1 --set beta1=0.85 --length 5";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The number of observations
    #[arg(long, value_name = "T", default_value_t = defaults::SIMULATED_LENGTH)]
    length: usize,
    /// The seed of the random numbers
    #[arg(long, default_value_t = defaults::SEED)]
    seed: u64,
    /// The number of series [default: 1, or 2 for a multivariate model]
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
        let fitted = match arguments.loaded()? {
            Some(saved) => saved,
            None => arguments.specify(self.series)?,
        };
        let answer = Simulate { length: self.length, seed: self.seed }.run(&fitted)?;
        print_table(&answer.tables[0], &fitted)?;
        review_fits([fitted.fit()])
    }
}
