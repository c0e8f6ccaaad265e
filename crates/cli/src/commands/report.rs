//! `scorevol report`

use std::path::PathBuf;

use models::{Data, Model};
use scorevol_report::Report;

use super::forecast::Portfolio;
use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::output::{check_output, note, write_file};

const HELP: &str = "\
Example:
  scorevol report --column GBP --leverage --output report.html";

#[derive(clap::Args)]
#[command(after_help = HELP)]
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
        let FitArgs { data, model, load } = &self.fit;
        check_output(Some(&self.output), [&data.file, &model.groups, load])?;
        let level = self.portfolio.level();
        let check = |model: &Model, data: &Data| {
            self.portfolio.check(model, data.series().len(), self.horizon, None)
        };
        let fitted = self.fit.fit_and(Some("a report"), check, |fit| {
            Ok(self.portfolio.applied_to(fit.forecast(self.horizon)?))
        })?;
        fitted.show(false, |done| {
            let (job, (fit, forecast)) = &done[0];
            let page =
                Report::new(fit).heading(&job.heading).forecast(forecast.clone()).level(level);
            let data = fit.data()?;
            let page = page.dates(|observation| job.date(data, observation)).html();
            write_file(&self.output, page.map_err(|error| job.explain(error))?.as_bytes())?;
            note(format_args!("wrote {}", self.output.display()));
            Ok(())
        })
    }
}
