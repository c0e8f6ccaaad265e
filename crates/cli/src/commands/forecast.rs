//! `scorevol forecast`

use std::path::{Path, PathBuf};

use models::{Data, Model, Tails};
use scorevol_api::analyses::{Analysis, Forecast};
use scorevol_api::data::Future;
use scorevol_api::file::Remark;
use scorevol_api::{Fitted, defaults};
use scorevol_io::{Options, Source};

use crate::batch::Headings;
use crate::failure::Result;
use crate::fitting::{FitArgs, print_answer};
use crate::options::{RiskArgs, tails_help};
use crate::output::tell_remarks;

const HELP: &str = "\
Examples:
  scorevol forecast --horizon 10 --level 0.025
  scorevol forecast --model dcc --column USD --column GBP --weights 0.6,0.4";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The number of periods
    #[arg(long, value_name = "H", default_value_t = defaults::HORIZON)]
    horizon: usize,
    #[command(flatten)]
    risk: RiskArgs,
    /// The number of simulated paths [default: 100000 for one series, fewer for several]
    #[arg(long, value_name = "N")]
    paths: Option<usize>,
    #[arg(long, value_name = "law|resample|evt", help = tails_help())]
    tails: Option<Tails>,
    /// Another spelling of --tails resample
    #[arg(long, conflicts_with = "tails")]
    resample: bool,
    /// The regressors' coming values, a column for each [default: they are held]
    #[arg(long, value_name = "FILE")]
    future: Option<PathBuf>,
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

fn open_future(path: &Path) -> Result<Future> {
    let file = Source::open(path, &Options::new())?;
    tell_remarks(Remark::warnings(file.notes()));
    Ok(Future::File(file.into()))
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let request = Forecast {
            horizon: self.horizon,
            risk: self.risk.request(self.tails),
            paths: self.paths,
            resample: self.resample,
        };
        let future = self.future.as_deref().map(open_future).transpose()?;
        let check = |model: &Model, data: &Data| {
            if future.is_some() {
                model.rehearse(data, |fit| {
                    Fitted::from(fit.clone()).with_future(future.clone()).coming_regressors()
                })?;
            }
            request.check(model, data)
        };
        self.fit.print_each(
            Headings::for_json(self.json),
            None,
            check,
            |fitted| request.run(&fitted.clone().with_future(future.clone())),
            |_, answer| print_answer(answer, self.json),
        )
    }
}
