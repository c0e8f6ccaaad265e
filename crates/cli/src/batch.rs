//! The same work on the data of each fit, and the exit status when only some of it succeeds.

use models::Fit;
use scorevol_api::compare::Comparison;
use scorevol_api::file::FileDataset;
use scorevol_api::threads::Task;

use crate::failure::{Failure, Result};
use crate::output::{note, tell, tell_warnings};

/// Work that has succeeded.
pub(crate) struct Done<T> {
    pub(crate) input: FileDataset,
    pub(crate) result: T,
}

/// Where the line goes that says which data were used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Headings {
    /// The command prints it above its table.
    InOutput,
    /// To standard error, because the output is for programs.
    AsNotes,
}

impl Headings {
    pub(crate) fn for_json(is_json: bool) -> Self {
        if is_json { Self::AsNotes } else { Self::InOutput }
    }
}

/// The outcome of some work on each column, or on all columns together.
pub(crate) struct Batch<T> {
    outcomes: Vec<models::Result<Done<T>>>,
}

impl<T: Send> Batch<T> {
    /// Works on the datasets in parallel.
    pub(crate) fn run(
        datasets: Vec<models::Result<FileDataset>>,
        work: impl Fn(&FileDataset) -> models::Result<T> + Sync,
    ) -> Result<Self> {
        let attempt = |input: FileDataset| Ok(Done { result: work(&input)?, input });
        Ok(Self { outcomes: scorevol_api::batch::run(datasets, &Task::default(), attempt)? })
    }

    /// Prints the failures, and then hands the successes to `show`. Any failure is an exit status of 1.
    pub(crate) fn finish(
        self,
        headings: Headings,
        show: impl FnOnce(&[Done<T>]) -> Result,
    ) -> Result {
        let mut successes: Vec<Done<T>> = Vec::new();
        let mut status = Ok(());
        for outcome in self.outcomes {
            match outcome {
                Ok(done) => {
                    let heading = &done.input.heading;
                    let is_new = successes.last().is_none_or(|last| last.input.heading != *heading);
                    if headings == Headings::AsNotes && is_new {
                        note(heading);
                    }
                    successes.push(done);
                }
                Err(error) => {
                    tell("error", error);
                    status = Err(Failure::Reported);
                }
            }
        }
        if successes.is_empty() { status } else { show(&successes).and(status) }
    }
}

/// The name of a univariate fit's series, to begin a message with.
pub(crate) fn message_prefix(fit: &Fit) -> String {
    if let [name] = fit.series() { format!("{name}: ") } else { String::new() }
}

/// Prints the fits' warnings. A fit that did not converge is an exit status of 1.
pub(crate) fn review_fits<'a>(fits: impl IntoIterator<Item = &'a Fit>) -> Result {
    let mut status = Ok(());
    for fit in fits {
        for warning in fit.warnings() {
            tell("warning", format_args!("{}{warning}", message_prefix(fit)));
        }
        if !fit.estimates().converged() {
            status = Err(Failure::Reported);
        }
    }
    status
}

/// Prints a comparison's warnings, and why some models are missing from it. A model that is missing or did
/// not converge is an exit status of 1.
pub(crate) fn review_comparison(comparison: &Comparison) -> Result {
    tell_warnings(&comparison.warnings());
    for (model, error) in comparison.failures() {
        let mut name = model.kind().to_string();
        for (option, value) in model.chosen_options() {
            name += &format!(" {option}={value}");
        }
        tell("error", format_args!("{name}: {error}"));
    }
    if comparison.is_complete() { Ok(()) } else { Err(Failure::Reported) }
}
