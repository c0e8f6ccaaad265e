//! From the shared options to fitted models.

use clap::Args;
use models::Fit;
use rayon::prelude::*;

use crate::args::{DataArgs, ModelArgs};
use crate::failure::{Failure, Result};
use crate::input::{Job, Source};
use crate::output::{note, tell};

#[derive(Args, Debug)]
pub(crate) struct FitArgs {
    #[command(flatten)]
    pub(crate) data: DataArgs,
    #[command(flatten)]
    pub(crate) model: ModelArgs,
}

/// The outcome of some work on each column, or on all columns together.
pub(crate) struct Batch<T> {
    results: Vec<Result<(Job, T)>>,
}

impl<T: Send> Batch<T> {
    /// Works on the jobs in parallel. Wrong usage stops everything, since it would fail on each.
    pub(crate) fn run(
        jobs: Vec<Result<Job>>,
        work: impl Fn(&Job) -> models::Result<T> + Sync,
    ) -> Result<Self> {
        let run = |job: Result<Job>| {
            job.and_then(|job| {
                work(&job).map_err(|error| job.explain(error)).map(|result| (job, result))
            })
        };
        let mut results: Vec<_> = if jobs.len() == 1 {
            jobs.into_iter().map(run).collect()
        } else {
            jobs.into_par_iter().map(run).collect()
        };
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
    /// Fits the model to each job, and derives something from each fit.
    pub(crate) fn fit_and<T: Send>(
        &self,
        derive: impl Fn(&Fit) -> models::Result<T> + Sync,
    ) -> Result<Batch<(Fit, T)>> {
        let model = self.model.single()?;
        let jobs = Source::open(&self.data)?.jobs(&self.model.request(&model))?;
        Batch::run(jobs, |job| {
            model.fit(&job.data).and_then(|fit| derive(&fit).map(|derived| (fit, derived)))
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

    /// Prints a JSON line for each fit, or its heading and a text.
    pub(crate) fn print(
        self,
        as_json: bool,
        json: impl Fn(&Job, &Fit, &T) -> serde_json::Value,
        text: impl Fn(&Job, &Fit, &T) -> String,
    ) -> Result {
        self.show(!as_json, |done| {
            done.iter().enumerate().try_for_each(|(i, (job, (fit, derived)))| match as_json {
                true => crate::output::print(json(job, fit, derived)),
                false => crate::output::print(format_args!(
                    "{}{}\n{}",
                    if i > 0 { "\n" } else { "" },
                    job.heading,
                    text(job, fit, derived)
                )),
            })
        })
    }
}
