//! From the shared options to fitted models.

use std::path::PathBuf;

use clap::Args;
use models::{Data, Fit, Model};
use rayon::prelude::*;

use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::input::{Job, Source};
use crate::output::{note, print, tell};

#[derive(Args, Debug)]
pub(crate) struct FitArgs {
    #[command(flatten)]
    pub(crate) data: DataArgs,
    #[command(flatten)]
    pub(crate) model: ModelArgs,
    /// Apply a saved fit, without refitting
    #[arg(long, value_name = "FIT.json", help_heading = "Model")]
    pub(crate) load: Option<PathBuf>,
}

/// The outcome of some work on each column, or on all columns together.
pub(crate) struct Batch<T> {
    results: Vec<Result<(Job, T)>>,
}

impl<T: Send> Batch<T> {
    /// Works on the jobs in parallel. Wrong usage stops everything, unless some job succeeds with it.
    pub(crate) fn run(
        jobs: Vec<Result<Job>>,
        work: impl Fn(&Job) -> models::Result<T> + Sync,
    ) -> Result<Self> {
        let run = |job: Result<Job>| {
            job.and_then(|job| {
                work(&job).map_err(|error| job.explain(error)).map(|result| (job, result))
            })
        };
        let mut results: Vec<_> = jobs.into_par_iter().with_max_len(1).map(run).collect();
        if results.iter().any(Result::is_ok) {
            // What is wrong usage for some columns alone, such as a value that is set, comes from their data.
            for result in &mut results {
                if let Err(Failure::Usage(text)) = result {
                    *result = Err(Failure::Data(std::mem::take(text)));
                }
            }
        }
        match results.iter().position(|result| matches!(result, Err(Failure::Usage(_)))) {
            Some(index) => results.swap_remove(index).map(|_| Self { results }),
            None => Ok(Self { results }),
        }
    }

    /// Hands the successes to `show`, after printing the failures. Any failure is an exit status of 1.
    /// Unless `show` prints the headings, they go to standard error.
    pub(crate) fn finish(
        self,
        shows_headings: bool,
        show: impl FnOnce(&[(Job, T)]) -> Result,
    ) -> Result {
        let (mut done, mut outcome) = (Vec::<(Job, T)>::new(), Ok(()));
        for result in self.results {
            match result {
                Ok(pair) => {
                    if !shows_headings
                        && done.last().is_none_or(|last| last.0.heading != pair.0.heading)
                    {
                        note(&pair.0.heading);
                    }
                    done.push(pair);
                }
                Err(Failure::Data(text)) => {
                    tell("error", text);
                    outcome = Err(Failure::Reported);
                }
                Err(other) => return Err(other),
            }
        }
        if done.is_empty() { outcome } else { show(&done).and(outcome) }
    }
}

/// Prints the fits' warnings. A fit that did not converge is an exit status of 1.
pub(crate) fn review<'a>(fits: impl IntoIterator<Item = &'a Fit>) -> Result {
    let mut outcome = Ok(());
    for fit in fits {
        let name = if let [name] = fit.series() { format!("{name}: ") } else { String::new() };
        fit.warnings().iter().for_each(|warning| tell("warning", format_args!("{name}{warning}")));
        if !fit.estimates().converged() {
            outcome = Err(Failure::Reported);
        }
    }
    outcome
}

impl FitArgs {
    /// Sets the model that a command uses when none is named.
    pub(crate) fn default_to(&mut self, kind: models::Kind) {
        if self.model.model.is_empty() && self.load.is_none() {
            self.model.model.push(kind);
        }
    }

    pub(crate) fn loaded(&self) -> Result<Option<Fit>> {
        if self.load.is_some() && self.model != ModelArgs::default() {
            return Err(Failure::Usage(
                "--load brings its own model, so it takes no model options".into(),
            ));
        }
        Ok(self.load.as_ref().map(Fit::load).transpose()?)
    }

    /// Fits the model to each job, or applies the saved one, and derives something from each fit.
    /// `single` names an option that takes only one fit. `check` refuses wrong options before any is made.
    pub(crate) fn fit_and<T: Send>(
        &self,
        single: Option<&str>,
        check: impl FnOnce(&Model, &Data) -> models::Result<()>,
        derive: impl Fn(&Fit) -> models::Result<T> + Sync,
    ) -> Result<Batch<(Fit, T)>> {
        let saved = self.loaded()?;
        let model =
            saved.as_ref().map_or_else(|| self.model.single(), |fit| Ok(fit.model().clone()))?;
        let mut request = self.model.request(&model);
        if let Some(fit) = &saved {
            request.saved = Some(fit.clone());
            request.regressors = fit.regressors().to_vec();
            request.variance_regressors = fit.variance_regressors().to_vec();
            (request.realised, request.slow) =
                (fit.realised().map(Into::into), fit.slow().map(Into::into));
        }
        let jobs = Source::open(&self.data)?.jobs(&request)?;
        if let Some(option) = single.filter(|_| jobs.len() > 1) {
            return Err(Failure::Usage(format!(
                "{option} takes one fit, and there are {} columns. Choose one with --column",
                jobs.len()
            )));
        }
        if let (Some(job), None) = (jobs.iter().flatten().next(), &saved) {
            check(&model, &job.data)?;
        }
        Batch::run(jobs, |job| {
            let fit = match &saved {
                Some(saved) => saved.renamed(job.data.series())?.apply(&job.data)?,
                None => model.fit(&job.data)?,
            };
            let fit = job.dated(fit);
            derive(&fit).map(|derived| (fit, derived))
        })
    }

    /// The saved fit, if it is to be used as it is, with no data.
    pub(crate) fn saved_alone(&self) -> Result<Option<Fit>> {
        if self.data == DataArgs::default() { self.loaded() } else { Ok(None) }
    }

    /// Prints a text for each fit, under its heading unless the text is for programs.
    pub(crate) fn print(
        &self,
        is_for_programs: bool,
        single: Option<&str>,
        check: impl FnOnce(&Model, &Data) -> models::Result<()>,
        text: impl Fn(&Fit) -> models::Result<String> + Sync,
    ) -> Result {
        if let Some(fit) = self.saved_alone()? {
            return print(text(&fit)?).and_then(|()| review([&fit]));
        }
        self.fit_and(single, check, text)?.show(!is_for_programs, |done| {
            done.iter().enumerate().try_for_each(|(i, (job, (_, text)))| match is_for_programs {
                true => print(text),
                false => {
                    print(format_args!("{}{}\n{text}", if i > 0 { "\n" } else { "" }, job.heading))
                }
            })
        })
    }

    /// The model at its `--set` values, without data.
    pub(crate) fn specify(&self, series: usize) -> Result<Fit> {
        if let Some(option) = self.model.option_for_data() {
            return Err(Failure::Usage(format!("{option} means nothing without data")));
        }
        Ok(self.model.single()?.specify(series)?)
    }
}

impl<T: Send> Batch<(Fit, T)> {
    /// As [`Batch::finish`], followed by each fit's warnings.
    pub(crate) fn show(
        self,
        shows_headings: bool,
        show: impl FnOnce(&[(Job, (Fit, T))]) -> Result,
    ) -> Result {
        self.finish(shows_headings, |done| {
            show(done).and_then(|()| review(done.iter().map(|(_, (fit, _))| fit)))
        })
    }
}
