//! `scorevol compare`

use models::internal::p_value;
use models::{BacktestRanking, LikelihoodRatio, Model, Ranking};

use super::forecast::Portfolio;
use super::rivals::{Contest, review_failures, review_ranking, rivals};
use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::fitting::Batch;
use crate::input::{Job, Source};
use crate::json::line;
use crate::output::{print, tell};

const HELP: &str = "\
Repeat --model to choose the models. The other options apply to each of them. Models that are
nested in others get likelihood-ratio tests.

Examples:
  scorevol compare --column GBP
  scorevol compare --model garch --components 2 --leverage --without leverage
  scorevol compare --model garch --model gjr --dist t --window 6000";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// One JSON object on one line for each fit, the best first
    #[arg(long)]
    json: bool,
    /// Also fit each model without this option, such as leverage; repeatable
    #[arg(long, value_name = "OPTION")]
    without: Vec<String>,
    /// Rank out of sample, by backtests with windows of this many observations
    #[arg(long, value_name = "W")]
    window: Option<usize>,
    /// The periods over which each loss is cumulated, without overlap [default: 1]
    #[arg(long, value_name = "H")]
    horizon: Option<usize>,
    #[command(flatten)]
    contest: Contest,
    #[command(flatten)]
    portfolio: Portfolio,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

fn table(job: &Job, ranking: &Ranking) -> String {
    let (best, width) =
        (&ranking.fits[0], ranking.fits.iter().map(|fit| fit.title().len()).max().unwrap_or(0));
    let mut text = format!(
        "{}\n{}: {} observations\n\n",
        job.heading,
        best.series().join(", "),
        best.observations()
    );
    text += &format!(
        "rank  {:width$}  {:>10}  {:>14}  {:>12}  {:>12}  {:>9}",
        "model", "parameters", "log-likelihood", "AIC", "BIC", "above best"
    );
    for (fit, rank) in ranking.fits.iter().zip(1..) {
        let (title, value, (count, aic, bic)) =
            (fit.title(), fit.returns_log_likelihood(), fit.returns_criteria());
        text += &format!(
            "\n{rank:>4}  {title:width$}  {count:>10}  {value:>14.3}  {:>12.2}  {:>12.2}  {:>10.2}",
            aic,
            bic,
            bic - best.returns_criteria().2
        );
        text += if fit.realised().is_some() { "  of the returns alone" } else { "" };
        text += if fit.estimates().converged() { "" } else { "  did not converge" };
    }
    let ratios = ranking.likelihood_ratios();
    if !ratios.is_empty() {
        text += "\n\nlikelihood ratios of nested models\nrank  against  statistic  df   p-value";
    }
    for LikelihoodRatio { general, nested, test, .. } in ratios {
        let (statistic, degrees, p) =
            (test.statistic(), test.degrees_of_freedom(), p_value(test.p_value()));
        text += &format!(
            "\n{:>4}  {:>7}  {statistic:>9.2}  {degrees:>2}  {p:>8}",
            general + 1,
            nested + 1
        );
    }
    text
}

fn backtests_table(job: &Job, ranking: &BacktestRanking) -> String {
    let (about, rows) = ranking.table();
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let mut text = format!("{}\n{}: {about}\n", job.heading, job.data.series().join(", "));
    for (rank, row) in rows.iter().enumerate() {
        text += &format!(
            "\n{:>4}  {:2$}",
            if rank == 0 { "rank".into() } else { rank.to_string() },
            row[0],
            width(0)
        );
        text.extend((1..row.len()).map(|k| format!("  {:>1$}", row[k], width(k))));
    }
    text
}

impl Arguments {
    fn rank_backtests(&self, models: &[Model], window: usize, jobs: Vec<Result<Job>>) -> Result {
        let span = (window, self.horizon.unwrap_or(1));
        let batch =
            Batch::run(jobs, |job| self.contest.run(models, span, &self.portfolio, &job.data))?;
        batch.finish(!self.json, |done| {
            let mut outcome = Ok(());
            for (job, ranking) in done {
                if self.json {
                    ranking.summaries().into_iter().try_for_each(|summary| print(line(summary)))?;
                } else {
                    print(backtests_table(job, ranking))?;
                }
                outcome = review_ranking(ranking).and(outcome);
            }
            outcome
        })
    }

    pub(crate) fn run(self) -> Result {
        let mut models = rivals(&self.model)?;
        for option in &self.without {
            let mut fewer = self.model.clone();
            if fewer.take(option.trim_start_matches('-')).is_none() {
                return Err(Failure::Usage(format!(
                    "--without takes one of the model options that are given, and {option} is none"
                )));
            }
            let more: Vec<Model> =
                rivals(&fewer)?.into_iter().filter(|model| !models.contains(model)).collect();
            models.extend(more);
        }
        let jobs = Source::open(&self.data)?.jobs(&self.model.request(&models[0]))?;
        if let Some(window) = self.window {
            return self.rank_backtests(&models, window, jobs);
        }
        if self.contest != Contest::default()
            || self.portfolio != Portfolio::default()
            || self.horizon.is_some()
        {
            return Err(Failure::Usage("the options of a backtest need --window".into()));
        }
        Batch::run(jobs, |job| models::compare(&models, &job.data))?.finish(!self.json, |done| {
            let mut outcome = Ok(());
            for (i, (job, ranking)) in done.iter().enumerate() {
                if self.json {
                    ranking.summaries().into_iter().try_for_each(|summary| print(line(summary)))?;
                } else {
                    print(format_args!(
                        "{}{}",
                        if i > 0 { "\n" } else { "" },
                        table(job, ranking)
                    ))?;
                }
                for fit in &ranking.fits {
                    fit.warnings().iter().for_each(|warning| {
                        tell("warning", format_args!("{}: {warning}", fit.title()))
                    });
                }
                outcome = review_failures(&ranking.failures).and(outcome);
                if ranking.fits.iter().any(|fit| !fit.estimates().converged()) {
                    outcome = Err(Failure::Reported);
                }
            }
            outcome
        })
    }
}
