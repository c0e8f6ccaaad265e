//! `scorevol impulse`

use models::{Error, Impulse, Kind};

use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::output::table_csv;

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
    #[arg(long, default_value_t = -3.0, allow_negative_numbers = true)]
    size: f64,
    /// The number of periods
    #[arg(long, value_name = "H", default_value_t = 50)]
    horizon: usize,
    /// The seed of the bands
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(mut self) -> Result {
        self.fit.default_to(Kind::Bekk);
        self.fit.print(true, None, |fit| {
            let unknown = |name| {
                Error::Usage(format!(
                    "there is no series \"{name}\" to shock. They are: {}",
                    fit.series().join(", ")
                ))
            };
            let position = |name| {
                fit.series().iter().position(|known| known == name).ok_or_else(|| unknown(name))
            };
            let impulse = Impulse::new(self.shock.as_ref().map_or(Ok(0), position)?, self.horizon)
                .size(self.size)
                .seed(self.seed);
            Ok(table_csv(&fit.impulse_response(impulse)?))
        })
    }
}
