//! `scorevol report`

use std::path::PathBuf;

use super::forecast::Portfolio;
use crate::failure::Result;
use crate::fitting::{FitArgs, check_output};
use crate::output::{note, write_file};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    output: PathBuf,
    /// The periods of the forecast
    #[arg(long, value_name = "H", default_value_t = 20)]
    horizon: usize,
    #[command(flatten)]
    portfolio: Portfolio,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        check_output(&self.output, &self.fit.data)?;
        let level = self.portfolio.level();
        let fitted = self.fit.fit_and(Some("a report"), |fit| {
            Ok(self.portfolio.applied_to(fit.forecast(self.horizon)?))
        })?;
        fitted.show(false, |done| {
            let (job, (fit, forecast)) = &done[0];
            write_file(
                &self.output,
                crate::report::page(job, fit, forecast, level)
                    .map_err(|error| job.explain(error))?
                    .as_bytes(),
            )?;
            note(format_args!("wrote {}", self.output.display()));
            Ok(())
        })
    }
}
