//! What every analysis has.

use models::{Data, Fit, Kind, Model, Result};

use crate::answer::{Answer, Labels, Table};
use crate::defaults;
use crate::fitted::Fitted;

/// A request that is computed from a fit.
pub trait Analysis: Sync {
    /// The model to fit if the user names none.
    const MODEL: Kind = defaults::MODEL;

    /// Computes it.
    fn run(&self, fitted: &Fitted) -> Result<Answer>;

    /// Refuses wrong options before the model is fitted to these data, which may take long.
    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        dry_run(self, model, data)
    }
}

/// Tries an analysis on the model at its starting values, and fails only on wrong usage.
pub(super) fn dry_run(
    analysis: &(impl Analysis + ?Sized),
    model: &Model,
    data: &Data,
) -> Result<()> {
    model.rehearse(data, |fit| analysis.run(&fit.clone().into()))
}

/// Dates a table that has a row for each of a fit's observations.
pub(super) fn by_observation(fit: &Fit, table: Table) -> Result<Table> {
    Ok(table.labelled("date", Labels::Rows(fit.data()?.source_rows().to_vec())))
}
