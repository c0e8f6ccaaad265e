//! `scorevol compare`

use models::internal::p_value;
use models::{Backtest, Backtested, Error, Loss, Model, Ranking, Test, compare_backtests};

use super::backtest::{Rolling, progress, review};
use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::fitting::Batch;
use crate::input::{Job, Source};
use crate::json::line;
use crate::output::{print, tell};

const HELP: &str = "\
Repeat --model to choose the models. The other options apply to each of them.

Examples:
  scorevol compare --column GBP
  scorevol compare --model garch --model gjr --dist t --window 6000";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// One JSON object on one line for each fit, the best first
    #[arg(long)]
    json: bool,
    /// Rank out of sample, by backtests with windows of this many observations
    #[arg(long, value_name = "W")]
    window: Option<usize>,
    #[command(flatten)]
    rolling: Rolling,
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
        let (title, count, value) = (fit.title(), fit.degrees_of_freedom(), fit.log_likelihood());
        text += &format!(
            "\n{rank:>4}  {title:width$}  {count:>10}  {value:>14.3}  {:>12.2}  {:>12.2}  {:>10.2}",
            fit.aic(),
            fit.bic(),
            fit.bic() - best.bic()
        );
        text += if fit.estimates().converged() { "" } else { "  did not converge" };
    }
    text
}

fn against(tested: &Backtested, best: &Backtested) -> [Option<Test>; 2] {
    [Loss::LogScore, Loss::Qlike].map(|loss| tested.diebold_mariano(best, loss).ok())
}

fn backtests_table(job: &Job, ranked: &[Backtested]) -> String {
    let best = &ranked[0];
    let width = ranked.iter().map(|tested| tested.title().len()).max().unwrap_or(0);
    let mut text = format!(
        "{}\n{}: {} one-step forecasts. Each p is Diebold and Mariano's, against the first model\n\n\
         rank  {:width$}   log score        p       QLIKE        p  violations",
        job.heading,
        job.data.series().join(", "),
        best.days().len(),
        "model"
    );
    for (tested, rank) in ranked.iter().zip(1..) {
        let [p, q] = against(tested, best)
            .map(|test| test.map_or(String::new(), |test| p_value(test.p_value())));
        let (title, score, qlike) = (tested.title(), tested.log_score(), tested.qlike());
        text += &format!(
            "\n{rank:>4}  {title:width$}  {score:>10.5}  {p:>7}  {qlike:>10.5}  {q:>7}  {:>10}",
            tested.violations()
        );
        text += if tested.has_converged_fit() { "" } else { "  did not converge" };
    }
    text
}

/// Prints why some models are missing from a ranking. Any is an exit status of 1.
fn review_failures(failures: &[(Model, Error)]) -> Result {
    for (model, error) in failures {
        let options =
            model.chosen_options().into_iter().map(|(name, value)| format!(" {name}={value}"));
        tell("error", format_args!("{}{}: {error}", model.kind(), options.collect::<String>()));
    }
    if failures.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}

impl Arguments {
    fn models(&self) -> Result<Vec<Model>> {
        let bases = if self.model.model.is_empty() {
            Model::candidates()
        } else {
            self.model.model.iter().copied().map(Model::new).collect()
        };
        let mut models: Vec<Model> = Vec::new();
        for base in bases {
            let model = self.model.applied_to(base)?;
            if !models.contains(&model) {
                models.push(model);
            }
        }
        if models.iter().any(|model| {
            (model.kind().is_joint(), model.is_level())
                != (models[0].kind().is_joint(), models[0].is_level())
        }) {
            return Err(Failure::Usage(
                "these models describe different data, so they cannot be compared".into(),
            ));
        }
        Ok(models)
    }

    /// Ranks by log score, and tests each model against the best.
    fn rank_backtests(&self, models: &[Model], window: usize, jobs: Vec<Result<Job>>) -> Result {
        let plans: Vec<Backtest> =
            models.iter().map(|model| self.rolling.plan(model, window)).collect();
        Batch::run(jobs, |job| compare_backtests(&plans, &job.data, progress()))?.finish(
            !self.json,
            |done| {
                let mut outcome = Ok(());
                for (job, ranking) in done {
                    if self.json {
                        ranking
                            .summaries()
                            .into_iter()
                            .try_for_each(|summary| print(line(summary)))?;
                    } else {
                        print(backtests_table(job, &ranking.backtests))?;
                    }
                    for tested in &ranking.backtests {
                        outcome = review(tested.title(), tested).and(outcome);
                    }
                    outcome = review_failures(&ranking.failures).and(outcome);
                }
                outcome
            },
        )
    }

    pub(crate) fn run(self) -> Result {
        let models = self.models()?;
        let jobs = Source::open(&self.data)?.jobs(&self.model.request(&models[0]))?;
        if let Some(window) = self.window {
            return self.rank_backtests(&models, window, jobs);
        }
        if self.rolling != Rolling::default() {
            return Err(Failure::Usage("the options of a backtest need --window".into()));
        }
        Batch::run(jobs, |job| models::compare(&models, &job.data))?.finish(!self.json, |done| {
            let mut outcome = Ok(());
            for (i, (job, ranking)) in done.iter().enumerate() {
                if self.json {
                    ranking.fits.iter().try_for_each(|fit| print(line(fit.summary())))?;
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
