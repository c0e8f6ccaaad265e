//! From the shared options to fits, and from an analysis of each fit to the output.

use std::path::PathBuf;

use clap::Args;
use models::{Data, Fit, Kind, Model};
use scorevol_api::analyses::Analysis;
use scorevol_api::file::{FileDataset, Needs};
use scorevol_api::threads::Task;
use scorevol_api::{Answer, Fitted};

use crate::args::ModelArgs;
use crate::batch::{Batch, Done, Headings, review_fits};
use crate::failure::{Failure, Result};
use crate::input::{DataArgs, datasets};
use crate::output::{json_line, print, print_table, tell_warnings};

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

/// A fit, and what a command has computed from it.
pub(crate) struct Analysed<T> {
    pub(crate) fitted: Fitted,
    pub(crate) found: T,
}

impl<T: Send> Batch<Analysed<T>> {
    /// As [`Batch::finish`], followed by each fit's warnings.
    pub(crate) fn show(
        self,
        headings: Headings,
        show: impl FnOnce(&[Done<Analysed<T>>]) -> Result,
    ) -> Result {
        self.finish(headings, |all| {
            show(all)?;
            review_fits(all.iter().map(|done| done.result.fitted.fit()))
        })
    }
}

/// Prints an answer's warnings, and then its summary as JSON or its text.
pub(crate) fn print_answer(answer: &Answer, is_json: bool) -> Result {
    tell_warnings(&answer.warnings);
    print(if is_json {
        json_line(answer.summary.clone())
    } else {
        answer.text().unwrap_or_default()
    })
}

impl FitArgs {
    /// Sets the model that a command uses when none is named.
    pub(crate) fn default_to(&mut self, kind: Kind) {
        if self.model.model.is_empty() && self.load.is_none() {
            self.model.model.push(kind);
        }
    }

    pub(crate) fn loaded(&self) -> Result<Option<Fitted>> {
        let Some(path) = &self.load else { return Ok(None) };
        if self.model != ModelArgs::default() {
            let text = "--load brings its own model, so it takes no model options";
            return Err(Failure::Usage(text.into()));
        }
        Ok(Some(Fit::load(path)?.into()))
    }

    /// The model at its `--set` values, without data.
    pub(crate) fn specify(&self, series: Option<usize>) -> Result<Fitted> {
        Ok(Fitted::specify(&self.model.single()?, &self.model.columns, series)?)
    }

    /// Fits the model to the data of each fit, or applies the saved fit, and then runs `analyse` on each.
    ///
    /// `single` names an option that allows only one fit. `check` refuses wrong options before any fit is made.
    pub(crate) fn fit_and<T: Send>(
        &self,
        single: Option<&str>,
        check: impl FnOnce(&Model, &Data) -> models::Result<()>,
        analyse: impl Fn(&Fitted) -> models::Result<T> + Sync,
    ) -> Result<Batch<Analysed<T>>> {
        let saved = self.loaded()?;
        let model = self.model.single()?;
        let needs = match &saved {
            Some(saved) => Needs::of_fit(saved.fit()),
            None => Needs::of_model(&model, self.model.columns.clone()),
        };
        let datasets = datasets(&self.data.open()?, &needs)?;
        if let Some(option) = single.filter(|_| datasets.len() > 1) {
            return Err(Failure::Usage(format!(
                "{option} takes one fit, and there are {} columns. Choose one with --column",
                datasets.len()
            )));
        }
        if let (Some(first), None) = (datasets.iter().flatten().next(), &saved) {
            check(&model, first.dataset.data())?;
        }
        Batch::run(datasets, |FileDataset { dataset, .. }| {
            let fitted = match &saved {
                Some(saved) => saved.apply(dataset)?,
                None => Fitted::estimate(&model, dataset, &Task::default())?,
            };
            let found = analyse(&fitted).map_err(|error| fitted.locate(error))?;
            Ok(Analysed { fitted, found })
        })
    }

    /// Runs an analysis that needs data on each fit.
    pub(crate) fn analyse<A: Analysis>(mut self, request: &A) -> Result<Batch<Analysed<Answer>>> {
        self.default_to(A::MODEL);
        self.fit_and(None, |model, data| request.check(model, data), |fitted| request.run(fitted))
    }

    /// As [`Self::fit_and`], and then `show` prints each result. A saved fit needs no data here.
    pub(crate) fn print_each<T: Send>(
        &self,
        headings: Headings,
        single: Option<&str>,
        check: impl FnOnce(&Model, &Data) -> models::Result<()>,
        analyse: impl Fn(&Fitted) -> models::Result<T> + Sync,
        mut show: impl FnMut(&Fitted, &T) -> Result,
    ) -> Result {
        if self.data == DataArgs::default()
            && let Some(saved) = self.loaded()?
        {
            show(&saved, &analyse(&saved)?)?;
            return review_fits([saved.fit()]);
        }
        self.fit_and(single, check, analyse)?.show(headings, |all| {
            for (i, Done { input, result }) in all.iter().enumerate() {
                if headings == Headings::InOutput {
                    print(format_args!("{}{}", if i > 0 { "\n" } else { "" }, input.heading))?;
                }
                show(&result.fitted, &result.found)?;
            }
            Ok(())
        })
    }

    /// Prints an analysis of each fit: its summary as JSON, or its text.
    pub(crate) fn print_summaries<A: Analysis>(mut self, request: &A, is_json: bool) -> Result {
        self.default_to(A::MODEL);
        self.print_each(
            Headings::for_json(is_json),
            None,
            |model, data| request.check(model, data),
            |fitted| request.run(fitted),
            |_, answer| print_answer(answer, is_json),
        )
    }

    /// Prints the main table of an analysis of each fit, as CSV.
    pub(crate) fn print_tables<A: Analysis>(mut self, request: &A) -> Result {
        self.default_to(A::MODEL);
        self.print_each(
            Headings::AsNotes,
            None,
            |model, data| request.check(model, data),
            |fitted| request.run(fitted),
            |fitted, answer| {
                tell_warnings(&answer.warnings);
                print_table(&answer.tables[0], fitted)
            },
        )
    }
}
