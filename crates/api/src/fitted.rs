//! A fit together with its dataset, and the ways to get one.

use std::sync::Arc;

use models::{Error, Fit, Model, Result, Series};
use scorevol_io::{Options, Period};

use crate::data::{ColumnNames, Dataset, Future, Position};
use crate::threads::Task;

/// The options of a model that say how it is estimated or how it meets data.
const OPTIONS_FOR_DATA: [&str; 3] = ["gaps", "start", "covariance"];

/// What an analysis works on: a fit, the dataset that it ran over, and any coming values of its regressors.
/// Clones are cheap.
#[derive(Clone)]
pub struct Fitted {
    fit: Arc<Fit>,
    dataset: Option<Dataset>,
    future: Option<Future>,
}

/// A fit that has no dataset, such as a saved one.
impl From<Fit> for Fitted {
    fn from(fit: Fit) -> Self {
        Self { fit: fit.into(), dataset: None, future: None }
    }
}

impl Fitted {
    /// A fit that has run over this dataset. It gets its origin here.
    pub fn new(fit: Fit, dataset: &Dataset) -> Self {
        Self { fit: dataset.dated(fit).into(), dataset: Some(dataset.clone()), future: None }
    }

    /// Estimates a model by maximum likelihood.
    pub fn estimate(model: &Model, dataset: &Dataset, task: &Task) -> Result<Self> {
        let fit = task.cancellable(model).fit(dataset.data());
        Ok(Self::new(fit.map_err(|error| dataset.rows().locate(error))?, dataset))
    }

    /// Runs this fit over another dataset, without refitting. The results bear that dataset's names.
    pub fn apply(&self, dataset: &Dataset) -> Result<Self> {
        let fit = self.fit.renamed(dataset.data().series())?.apply(dataset.data());
        Ok(Self::new(fit.map_err(|error| dataset.rows().locate(error))?, dataset))
    }

    /// A fit that has come from another process in its saved form, with the dataset that it had and the time
    /// that it took. Nothing is computed anew, so every number stays as it was.
    pub fn restore(saved: &str, dataset: Option<&Dataset>, seconds: f64) -> Result<Self> {
        let fit: Fit =
            serde_json::from_str(saved).map_err(|error| Error::Data(error.to_string()))?;
        Ok(match dataset {
            Some(dataset) => Self::new(fit.reunited(dataset.data(), seconds)?, dataset),
            None => fit.into(),
        })
    }

    /// A model at its fixed values, without data. By default it has as few series as the model allows.
    pub fn specify(model: &Model, columns: &ColumnNames, series: Option<usize>) -> Result<Self> {
        let mut given: Vec<&str> = Vec::new();
        given.extend(columns.regressors.first().map(|_| "regressor"));
        given.extend(columns.variance_regressors.first().map(|_| "variance-regressor"));
        given.extend(columns.realised.as_ref().map(|_| "realised"));
        given.extend(columns.slow.as_ref().map(|_| "slow"));
        let chosen = model.chosen_options().into_iter().map(|(name, _)| name);
        given.extend(chosen.filter(|name| OPTIONS_FOR_DATA.contains(name)));
        if let Some(option) = given.first() {
            return Err(Error::Usage(format!("`{option}=` means nothing without data")));
        }
        let fewest = if model.kind().is_joint() { 2 } else { 1 };
        Ok(model.specify(series.unwrap_or(fewest))?.into())
    }

    /// The same dataset under a changed fit, such as one with other standard errors.
    #[must_use]
    pub fn with_fit(&self, fit: Fit) -> Self {
        Self { fit: fit.into(), dataset: self.dataset.clone(), future: self.future.clone() }
    }

    /// The same fit, whose long analyses stop when the task is cancelled.
    #[must_use]
    pub fn cancellable(&self, task: &Task) -> Self {
        self.with_fit(Fit::clone(&self.fit).cancellable(task.switch()))
    }

    /// With the regressors' coming values, for any analysis that looks ahead. Otherwise they are held.
    #[must_use]
    pub fn with_future(self, future: Option<Future>) -> Self {
        Self { future, ..self }
    }

    /// The library's fit.
    pub fn fit(&self) -> &Fit {
        &self.fit
    }

    /// The dataset, if the fit has one.
    pub fn dataset(&self) -> Option<&Dataset> {
        self.dataset.as_ref()
    }

    /// The date, or else the number, of a row of the series as they were given.
    pub fn position(&self, row: usize) -> Position {
        self.dataset().map_or(Position::Number(row + 1), |dataset| dataset.rows().position(row))
    }

    /// An error about one value, with that value's place.
    pub fn locate(&self, error: Error) -> Error {
        match &self.dataset {
            Some(dataset) => dataset.rows().locate(error),
            None => error,
        }
    }

    /// The date of the last observation, if it has one.
    fn origin(&self) -> Option<Period> {
        let last_row = self.fit.data().ok().and_then(|data| data.source_rows().last());
        let text = match (&self.dataset, last_row) {
            (Some(dataset), Some(&row)) => dataset.rows().position(row).in_full(),
            _ => self.fit.origin()?.to_owned(),
        };
        // The origin of data without dates is the number of a row, which must not be read as a year.
        Period::parse(&text, &Options::new()).filter(|_| text.parse::<u64>().is_err())
    }

    /// The coming values of each regressor, or nothing if none were given.
    pub fn coming_regressors(&self) -> Result<Vec<Series>> {
        match &self.future {
            Some(future) => future.regressors(&self.fit, self.origin()),
            None => Ok(Vec::new()),
        }
    }
}
