//! `scorevol compare`

use models::internal::p_value;
use models::{BacktestRanking, LikelihoodRatio, Model, Ranking};
use scorevol_api::compare::{Compare, Comparison, rivals};
use scorevol_api::defaults;
use scorevol_api::file::Needs;

use crate::args::ModelArgs;
use crate::batch::{Batch, Done, Headings, review_comparison};
use crate::failure::{Failure, Result};
use crate::input::{DataArgs, datasets};
use crate::options::{RankingArgs, RiskArgs, help};
use crate::output::{json_line, print, with_progress_bar};

const HELP: &str = "\
Repeat --model to choose the models. The other options apply to each of them. Models that are
nested in others get likelihood-ratio tests.

Examples:
  scorevol compare --column GBP
  scorevol compare --model garch --components 2 --leverage --without leverage
  scorevol compare --model garch --model gjr --dist t --window 6000";

const HORIZON_HELP: &str = "The periods over which each loss is cumulated, without overlap";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// One JSON object on one line for each fit, the best first
    #[arg(long)]
    json: bool,
    /// Also fit each model without this option or --set value, such as leverage; repeatable
    #[arg(long, value_name = "OPTION")]
    without: Vec<String>,
    /// Rank out of sample, by backtests with windows of this many observations
    #[arg(long, value_name = "W")]
    window: Option<usize>,
    #[arg(long, value_name = "H", help = help(HORIZON_HELP, defaults::HORIZON))]
    horizon: Option<usize>,
    #[command(flatten)]
    ranking: RankingArgs,
    #[command(flatten)]
    risk: RiskArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

fn criteria_table(ranking: &Ranking) -> String {
    let best = &ranking.fits[0];
    let (_, _, best_bic) = best.returns_criteria();
    let width = ranking.fits.iter().map(|fit| fit.title().len()).max().unwrap_or(0);
    let mut text =
        format!("{}: {} observations\n\n", best.series().join(", "), best.observations());
    text += &format!(
        "rank  {:width$}  {:>10}  {:>14}  {:>12}  {:>12}  {:>9}",
        "model", "parameters", "log-likelihood", "AIC", "BIC", "above best"
    );
    for (fit, rank) in ranking.fits.iter().zip(1..) {
        let (count, aic, bic) = fit.returns_criteria();
        text += &format!(
            "\n{rank:>4}  {:width$}  {count:>10}  {:>14.3}  {aic:>12.2}  {bic:>12.2}  {:>10.2}",
            fit.title(),
            fit.returns_log_likelihood(),
            bic - best_bic
        );
        text += if fit.realised().is_some() { "  of the returns alone" } else { "" };
        text += if fit.estimates().converged() { "" } else { "  did not converge" };
    }
    let ratios = ranking.likelihood_ratios();
    if !ratios.is_empty() {
        text += "\n\nlikelihood ratios of nested models\nrank  against  statistic  df   p-value";
    }
    for LikelihoodRatio { general, nested, test, .. } in ratios {
        text += &format!(
            "\n{:>4}  {:>7}  {:>9.2}  {:>2}  {:>8}",
            general + 1,
            nested + 1,
            test.statistic(),
            test.degrees_of_freedom(),
            p_value(test.p_value())
        );
    }
    text
}

fn backtests_table(series: &[String], ranking: &BacktestRanking) -> String {
    // The first row is the header.
    let (caption, rows) = ranking.table();
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let mut text = format!("{}: {caption}\n", series.join(", "));
    for (rank, row) in rows.iter().enumerate() {
        let rank = if rank == 0 { "rank".into() } else { rank.to_string() };
        text += &format!("\n{rank:>4}  {:1$}", row[0], width(0));
        text.extend((1..row.len()).map(|k| format!("  {:>1$}", row[k], width(k))));
    }
    text
}

impl Arguments {
    /// The models that are named, and each of them again without each option of `--without`.
    fn models(&self) -> Result<Vec<Model>> {
        let mut models = self.model.rivals()?;
        for option in &self.without {
            let mut fewer = self.model.clone();
            let name = option.trim_start_matches('-');
            fewer.set.retain(|(parameter, _)| parameter != name);
            let frees_a_parameter = fewer.set.len() < self.model.set.len();
            if !frees_a_parameter && fewer.take(name).is_none() {
                return Err(Failure::Usage(format!(
                    "--without takes one of the model options or --set parameters that are given, and {option} is none"
                )));
            }
            models.extend(fewer.rivals()?);
        }
        Ok(rivals(models)?)
    }

    fn print(&self, done: &Done<Comparison>, is_first: bool) -> Result {
        if self.json {
            for summary in done.result.summaries() {
                print(json_line(summary))?;
            }
            return Ok(());
        }
        let table = match &done.result {
            Comparison::InSample(ranking) => criteria_table(ranking),
            Comparison::OutOfSample(ranking) => {
                backtests_table(done.input.dataset.data().series(), ranking)
            }
        };
        print(format_args!("{}{}\n{table}", if is_first { "" } else { "\n" }, done.input.heading))
    }

    pub(crate) fn run(self) -> Result {
        let models = self.models()?;
        let RankingArgs { rolling, loss, historical } = &self.ranking;
        let request = Compare {
            schedule: rolling.request(self.window, self.horizon),
            risk: self.risk.request(rolling.tails),
            loss: *loss,
            historical: *historical,
        };
        let needs = Needs::of_model(&models[0], self.model.columns.clone());
        let datasets = datasets(&self.data.open()?, &needs)?;
        request.check()?;
        let batch = Batch::run(datasets, |input| {
            request.run(&models, &input.dataset, &with_progress_bar())
        })?;
        batch.finish(Headings::for_json(self.json), |all| {
            let mut status = Ok(());
            for (i, done) in all.iter().enumerate() {
                self.print(done, i == 0)?;
                status = review_comparison(&done.result).and(status);
            }
            status
        })
    }
}
