//! `scorevol report`

use std::path::PathBuf;

use models::Model;
use scorevol_api::defaults;
use scorevol_api::report::Report;

use crate::batch::{Done, Headings, review_comparison};
use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::options::{RankingArgs, RiskArgs};
use crate::output::{check_output, note, with_progress_bar};

const HELP: &str = "\
With --window, --model may be repeated. The page is about the first, and compares it with the others.

Examples:
  scorevol report --column GBP --leverage --output report.html
  scorevol report --model gjr --model garch --dist t --window 6000 --historical --output report.html";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    output: PathBuf,
    /// The periods of the forecast
    #[arg(long, value_name = "H", default_value_t = defaults::REPORT_HORIZON)]
    horizon: usize,
    /// Add a one-step backtest with windows of this many observations
    #[arg(long, value_name = "W")]
    window: Option<usize>,
    #[command(flatten)]
    ranking: RankingArgs,
    #[command(flatten)]
    risk: RiskArgs,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    /// Leaves the first model as the one to fit, and gives the others.
    fn take_rivals(&mut self) -> Result<Vec<Model>> {
        let arguments = &mut self.fit.model;
        if arguments.model.len() < 2 {
            return Ok(Vec::new());
        }
        let rivals = arguments.rivals()?.split_off(1);
        *arguments = arguments.for_rival(arguments.model[0]);
        Ok(rivals)
    }

    pub(crate) fn run(mut self) -> Result {
        let RankingArgs { rolling, loss, historical } = &self.ranking;
        let request = Report {
            horizon: self.horizon,
            risk: self.risk.request(rolling.tails),
            schedule: rolling.request(self.window, None),
            loss: *loss,
            historical: *historical,
        };
        request.check_options(self.fit.model.model.len() > 1)?;
        let rivals = self.take_rivals()?;
        let FitArgs { data, model, load } = &self.fit;
        check_output(Some(&self.output), [&data.file, &model.groups, load])?;
        let batch = self.fit.fit_and(
            Some("a report"),
            |model, data| request.check(model, data),
            |_| Ok(()),
        )?;
        batch.show(Headings::AsNotes, |all| {
            let Done { input, result } = &all[0];
            let page =
                request.run(&result.fitted, &rivals, Some(&input.heading), &with_progress_bar())?;
            page.write(&self.output)?;
            note(format_args!("wrote {}", self.output.display()));
            page.backtests.as_ref().map_or(Ok(()), review_comparison)
        })
    }
}
