//! `scorevol impulse`

use scorevol_api::analyses::Impulse;
use scorevol_api::defaults;

use crate::failure::Result;
use crate::fitting::FitArgs;

const HELP: &str = "\
The default model is bekk. Each response comes with a 95% band.

Example:
  scorevol impulse --column USD --column JPY --shock JPY --horizon 20";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The series that is shocked [default: the first]
    #[arg(long, value_name = "COLUMN")]
    shock: Option<String>,
    /// The shock, in standard deviations
    #[arg(long, default_value_t = defaults::IMPULSE_SIZE, allow_negative_numbers = true)]
    size: f64,
    /// The number of periods
    #[arg(long, value_name = "H", default_value_t = defaults::IMPULSE_HORIZON)]
    horizon: usize,
    /// The seed of the bands
    #[arg(long, default_value_t = defaults::SEED)]
    seed: u64,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let Self { shock, size, horizon, seed, fit } = self;
        fit.print_tables(&Impulse { shock, size, horizon, seed })
    }
}
