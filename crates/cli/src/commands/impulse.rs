//! `scorevol impulse`

use models::{Data, Error, Fit, Impulse, Kind, Model, Table};

use crate::failure::{Failure, Result};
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
    fn shocked(&self, series: &[String]) -> models::Result<usize> {
        let Some(name) = &self.shock else { return Ok(0) };
        series.iter().position(|known| known == name).ok_or_else(|| {
            let known = series.join(", ");
            Error::Usage(format!("there is no series \"{name}\" to shock. They are: {known}"))
        })
    }

    fn responses(&self, fit: &Fit, series: usize) -> models::Result<Table> {
        fit.impulse_response(Impulse::new(series, self.horizon).size(self.size).seed(self.seed))
    }

    pub(crate) fn run(mut self) -> Result {
        if !self.size.is_finite() {
            return Err(Failure::Usage("the size of the shock must be a finite number".into()));
        }
        self.fit.default_to(Kind::Bekk);
        let check = |model: &Model, data: &Data| {
            self.shocked(data.series())?;
            model.rehearse(data, |fit| self.responses(fit, 0))
        };
        self.fit.print(true, None, check, |fit| {
            Ok(table_csv(&self.responses(fit, self.shocked(fit.series())?)?))
        })
    }
}
