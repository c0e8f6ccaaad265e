//! `scorevol report`

use std::path::PathBuf;

use models::{Data, Forecast, Model};
use scorevol_report::Report;

use super::forecast::Portfolio;
use super::rivals::{Contest, review_ranking, rivals};
use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
use crate::output::{check_output, note, write_file};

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
    #[arg(long, value_name = "H", default_value_t = 20)]
    horizon: usize,
    /// Add a one-step backtest with windows of this many observations
    #[arg(long, value_name = "W")]
    window: Option<usize>,
    #[command(flatten)]
    contest: Contest,
    #[command(flatten)]
    portfolio: Portfolio,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    /// The models to compare, if there are several. The first is left as the one to fit.
    fn take_rivals(&mut self) -> Result<Vec<Model>> {
        let (Contest { rolling, loss, historical }, has_rivals) =
            (&self.contest, self.fit.model.model.len() > 1);
        if self.window.is_none()
            && (has_rivals || *historical || loss.is_some() || rolling.has_schedule())
        {
            return Err(Failure::Usage(
                "several models, and the options of a backtest, need --window".into(),
            ));
        }
        if loss.is_some() && !has_rivals && !historical {
            return Err(Failure::Usage("--loss needs another --model, or --historical".into()));
        }
        if !has_rivals {
            return Ok(Vec::new());
        }
        let models = rivals(&self.fit.model)?;
        self.fit.model = self.fit.model.among(self.fit.model.model[0], &self.fit.model.model);
        Ok(models)
    }

    pub(crate) fn run(mut self) -> Result {
        let mut models = self.take_rivals()?;
        let FitArgs { data, model, load } = &self.fit;
        check_output(Some(&self.output), [&data.file, &model.groups, load])?;
        let level = self.portfolio.level();
        let check = |model: &Model, data: &Data| {
            self.portfolio.check(model, data.series().len(), self.horizon, None)
        };
        let fitted = self.fit.fit_and(Some("a report"), check, |fit| {
            if !fit.model().has_law() {
                self.portfolio.check_unused()?;
            }
            let forecast = self.portfolio.applied_to(fit.forecast(self.horizon)?);
            Ok(self.contest.rolling.tails.into_iter().fold(forecast, Forecast::tails))
        })?;
        fitted.show(false, |done| {
            let (job, (fit, forecast)) = &done[0];
            if models.is_empty() {
                models.push(fit.model().clone());
            }
            let contest =
                |window| self.contest.run(&models, (window, 1), &self.portfolio, &job.data);
            let ranking =
                self.window.map(contest).transpose().map_err(|error| job.explain(error))?;
            let data = fit.data()?;
            let mut page =
                Report::new(fit).heading(&job.heading).forecast(forecast.clone()).level(level);
            if let Some(ranking) = &ranking {
                page = page.backtests(ranking);
            }
            let page = page.dates(|observation| job.date(data, observation)).html();
            write_file(&self.output, page.map_err(|error| job.explain(error))?.as_bytes())?;
            note(format_args!("wrote {}", self.output.display()));
            ranking.as_ref().map_or(Ok(()), review_ranking)
        })
    }
}
