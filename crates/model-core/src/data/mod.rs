//! The observations that a model is fitted to.

mod assemble;
mod checks;
mod given;
mod input;
mod missing_runs;
mod modelled;
mod outliers;
mod packed;
mod realised;
pub mod samples;
mod series;
pub mod slow;
mod support;
mod suspect;
mod views;

use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use filters::Row;
use filters::rows::PARTIAL;
use filters::univariate::Span;
use serde::{Deserialize, Serialize};

use crate::warning::Warnings;
use crate::{Error, Result, Specification};
pub use assemble::Treatment;
pub use checks::{check_length, check_sample, check_size, zero_share};
use given::Given;
pub use given::NOT_STARTED;
pub use input::Input;
use missing_runs::MissingRun;
pub use realised::NEGATIVE;
pub use series::Series;
pub use support::{Fault, Support};
pub use suspect::{Suspect, Suspicion};

/// The names of the series and of the regressors, in the order in which a row holds them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Names {
    pub series: Vec<String>,
    pub regressors: Vec<String>,
    pub variance_regressors: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub realised: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slow: Option<String>,
}

impl Names {
    /// `y`, or `y1`, `y2` and so on.
    pub fn numbered(count: usize) -> Self {
        let name = |i| if count == 1 { "y".to_owned() } else { format!("y{i}") };
        Self { series: (1..=count).map(name).collect(), ..Self::default() }
    }

    pub fn width(&self) -> usize {
        self.regressors_end()
            + usize::from(self.realised.is_some())
            + usize::from(self.slow.is_some())
    }

    pub fn regressors_end(&self) -> usize {
        self.series.len() + self.regressors.len() + self.variance_regressors.len()
    }
}

/// Checked observations of one series or several, with any gaps and regressors. Clones are cheap.
///
/// ```
/// use models::{Data, Series};
/// let prices = Series::with_missing("price", [Some(100.0), Some(101.0), None, Some(99.0)]);
/// let data = Data::from_prices([prices])?;
/// assert_eq!((data.len(), data.gaps()), (2, 1));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Data {
    #[doc(hidden)]
    pub names: Names,
    /// The series, then the regressors. A missing observation is stored as zero.
    #[doc(hidden)]
    pub columns: Vec<Arc<[f64]>>,
    /// The [`Span`] of each observation as a row kind, or nothing if there are no gaps.
    #[doc(hidden)]
    pub kinds: Arc<[usize]>,
    /// In the data of a correlation model with missing observations, the row kind of each series' value, or [`NOT_STARTED`].
    marks: Vec<Arc<[f64]>>,
    /// Several series as they were given, if any lacks a value.
    given: Option<Given>,
    /// The slow variable as it was given. A model that takes it adds [columns](slow::COLUMNS) for its periods.
    slow: Option<Arc<slow::Slow>>,
    source_rows: Arc<[usize]>,
    source_length: usize,
    dropped: usize,
    long_absences: Arc<[MissingRun]>,
    labels: Option<Labels>,
    #[doc(hidden)]
    pub treatment: Treatment,
    /// The prices or levels from which the next observation starts, if the data came from such and
    /// were not cut short.
    #[doc(hidden)]
    pub last_levels: Option<Vec<f64>>,
    /// The rows after the last observation, which count as a gap when the data are continued.
    #[doc(hidden)]
    pub missing_at_end: usize,
    /// What was taken off the start for the model to condition on: observations, or a slow variable's periods.
    #[doc(hidden)]
    pub before: Arc<[f64]>,
}

/// The user's name for each row of the series as they were given.
#[derive(Clone)]
struct Labels(Arc<dyn Fn(usize) -> String + Send + Sync + RefUnwindSafe>);

impl std::fmt::Debug for Labels {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Labels")
    }
}

impl Data {
    /// Names the rows of the series as they were given, usually by their dates. Warnings then use these
    /// names in place of numbers.
    #[must_use]
    pub fn with_labels(
        self,
        label: impl Fn(usize) -> String + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { labels: Some(Labels(Arc::new(label))), ..self }
    }

    fn row_label(&self, row: usize) -> String {
        self.labels.as_ref().map_or_else(|| format!("row {}", row + 1), |labels| labels.0(row))
    }

    /// The name of an observation.
    #[doc(hidden)]
    pub fn label(&self, observation: usize) -> String {
        self.row_label(self.source_rows[observation])
    }

    /// What a user should know about these data, whatever the model.
    #[doc(hidden)]
    pub fn warnings(&self, model: &Specification) -> Warnings {
        let mut warnings = Warnings::default();
        for (name, column) in self.series().iter().zip(self.columns()) {
            outliers::report(name, column, model.is_level(), |t| self.label(t), &mut warnings);
        }
        self.report_unrealised(&mut warnings);
        if let Some((period, _)) = model.slow_lags() {
            self.report_stale_periods(period, &mut warnings);
        }
        if self.marks.is_empty() {
            missing_runs::report(
                &self.long_absences,
                self.series(),
                |row| self.row_label(row),
                &mut warnings,
            );
        }
        warnings
    }

    /// Whether there are several series, of which some lack a value on some row.
    #[doc(hidden)]
    pub fn has_incomplete_rows(&self) -> bool {
        self.given.is_some()
    }

    /// The range of values that each series has shown.
    #[doc(hidden)]
    pub fn support(&self) -> Support {
        Support::of(self.columns(), |t| self.periods(t))
    }

    /// Adds a regressor to the mean. It has a value for each row of the series as they were given, and
    /// the value beside one observation enters the equation of the next, unless `regressor_lag` is 0.
    ///
    /// ```
    /// use models::{Data, Garch, Series, samples};
    /// let rates = samples::ecb(&["USD", "GBP"])?;
    /// let returns: Vec<&[f64]> = rates.columns().collect();
    /// let data = Data::new([Series::new("USD", returns[0])])?.regressor(Series::new("GBP", returns[1]))?;
    /// assert!(Garch::new().fit(data)?.parameter("mean[GBP]")?.abs() < 0.1);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn regressor(mut self, series: Series) -> Result<Self> {
        let position = self.names.series.len() + self.names.regressors.len();
        self.columns.insert(position, self.aligned(&series, &self.names.regressors)?);
        self.names.regressors.push(series.name);
        Ok(self)
    }

    /// Adds a regressor to the volatility equation, timed as in [`Self::regressor`].
    pub fn variance_regressor(mut self, series: Series) -> Result<Self> {
        self.columns.insert(
            self.names.regressors_end(),
            self.aligned(&series, &self.names.variance_regressors)?,
        );
        self.names.variance_regressors.push(series.name);
        Ok(self)
    }

    fn aligned(&self, series: &Series, taken: &[String]) -> Result<Arc<[f64]>> {
        series.check(self.source_length)?;
        if taken.contains(&series.name) {
            return Err(Error::Usage(format!("the regressor \"{}\" is given twice", series.name)));
        }
        let mut last = 0.0;
        let value = |(t, &row): (usize, &usize)| {
            match series.values[row] {
                x if !x.is_nan() => last = x,
                _ if self.span(t) == Span::Missing => {}
                _ => {
                    return Err(
                        series.error(row, "the regressor is missing beside an observation".into())
                    );
                }
            }
            Ok(last)
        };
        self.source_rows.iter().enumerate().map(value).collect()
    }

    /// The number of observations, missing returns included.
    pub fn len(&self) -> usize {
        self.source_rows.len()
    }

    /// Whether there are no observations.
    pub fn is_empty(&self) -> bool {
        self.source_rows.is_empty()
    }

    /// The names of the series.
    pub fn series(&self) -> &[String] {
        &self.names.series
    }

    /// The observations of each series. A missing one is zero here: see [`Self::periods`].
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.columns[..self.names.series.len()].iter().map(|column| &column[..])
    }

    /// How many periods an observation covers: usually 1, more after missing prices, and 0 if it is missing.
    #[inline]
    pub fn periods(&self, observation: usize) -> usize {
        self.span(observation).observed()
    }

    /// How many periods an observation of one series covers. The series differ in the data of a correlation model, which keeps every date.
    pub fn periods_of(&self, series: usize, observation: usize) -> usize {
        match self.marks.get(series).map(|marks| marks[observation]) {
            None => self.periods(observation),
            Some(NOT_STARTED) => 0,
            Some(kind) => Span::from_kind(kind as usize).observed(),
        }
    }

    /// For each observation, its row in the series as they were given.
    pub fn source_rows(&self) -> &[usize] {
        &self.source_rows
    }

    /// The number of gaps. Consecutive missing returns count as one.
    pub fn gaps(&self) -> usize {
        if !self.marks.is_empty() {
            return (0..self.marks.len()).map(|series| self.only(series).gaps()).sum();
        }
        let continues =
            |t: usize| t > 0 && self.span(t) == Span::Missing && self.span(t - 1) == Span::Missing;
        (0..self.kinds.len()).filter(|&t| self.kinds[t] != 0 && !continues(t)).count()
    }

    /// The rows that were left out because only some of the series have them. A correlation model takes them
    /// back, so its fit's data have none.
    pub fn dropped(&self) -> usize {
        self.dropped
    }

    /// The observations in a range, or as many of them as exist.
    pub fn window(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        self.select(range.start.min(end)..end)
    }

    fn select(&self, observations: impl Iterator<Item = usize> + Clone) -> Self {
        let reaches_end = observations.clone().last() == self.len().checked_sub(1);
        let kinds: Vec<usize> =
            observations.clone().filter_map(|t| self.kinds.get(t).copied()).collect();
        Self {
            names: self.names.clone(),
            columns: self
                .columns
                .iter()
                .map(|column| observations.clone().map(|t| column[t]).collect())
                .collect(),
            kinds: if kinds.iter().any(|&kind| kind != 0) { kinds.into() } else { Arc::default() },
            last_levels: self.last_levels.clone().filter(|_| reaches_end),
            missing_at_end: if reaches_end { self.missing_at_end } else { 0 },
            long_absences: missing_runs::within(
                &self.long_absences,
                &self.source_rows,
                observations.clone(),
            )
            .into(),
            marks: self
                .marks
                .iter()
                .map(|marks| observations.clone().map(|t| marks[t]).collect())
                .collect(),
            given: self
                .given
                .as_ref()
                .map(|given| given.around(&self.source_rows, observations.clone())),
            slow: self.slow.clone(),
            labels: self.labels.clone(),
            before: Arc::default(),
            source_rows: observations.map(|t| self.source_rows[t]).collect(),
            ..*self
        }
    }

    /// One of several series, as it would be alone.
    #[doc(hidden)]
    pub fn only(&self, index: usize) -> Self {
        let mut one = Self {
            names: Names { series: vec![self.names.series[index].clone()], ..Names::default() },
            columns: vec![self.columns[index].clone()],
            kinds: self.kinds.clone(),
            marks: Vec::new(),
            given: None,
            slow: None,
            source_rows: self.source_rows.clone(),
            last_levels: None,
            long_absences: Arc::default(),
            before: Arc::default(),
            labels: self.labels.clone(),
            ..*self
        };
        let Some(marks) = self.marks.get(index) else { return one };
        one.kinds = marks.iter().map(|&mark| mark as usize).collect();
        let is_observed = |t: &usize| self.periods_of(index, *t) > 0;
        let first = (0..self.len()).find(is_observed).unwrap_or(self.len());
        let end = (0..self.len()).rfind(is_observed).map_or(0, |last| last + 1);
        // A missing price has no row of its own, since the next return spans it.
        one.select((first..end).filter(|t| is_observed(t) || !self.treatment.takes_steps()))
    }

    /// The series at these positions, in this order, and the regressors.
    #[doc(hidden)]
    pub fn arranged(&self, positions: &[usize]) -> Self {
        let count = self.names.series.len();
        let series = positions.iter().map(|&at| self.names.series[at].clone()).collect();
        let columns = positions.iter().copied().chain(count..self.columns.len());
        let levels = |levels: &Vec<f64>| positions.iter().map(|&at| levels[at]).collect();
        Self {
            names: Names { series, ..self.names.clone() },
            columns: columns.map(|at| self.columns[at].clone()).collect(),
            last_levels: self.last_levels.as_ref().map(levels),
            long_absences: missing_runs::arranged(&self.long_absences, positions).into(),
            marks: positions.iter().filter_map(|&at| self.marks.get(at).cloned()).collect(),
            given: self.given.as_ref().map(|given| given.arranged(positions)),
            ..self.clone()
        }
    }

    /// The data with each series that a fit knows by name in the place that it has there. The others
    /// fill the remaining places in their own order.
    #[doc(hidden)]
    pub fn matched_to(&self, fitted: &[String]) -> Self {
        let own = self.series();
        if own == fitted || own.len() != fitted.len() {
            return self.clone();
        }
        let mut others = (0..own.len()).filter(|&at| !fitted.contains(&own[at]));
        let position = |name| own.iter().position(|own| own == name).or_else(|| others.next());
        self.arranged(&fitted.iter().filter_map(position).collect::<Vec<_>>())
    }

    #[inline]
    #[doc(hidden)]
    pub fn span(&self, t: usize) -> Span {
        Span::from_kind(self.kinds.get(t).copied().unwrap_or(0))
    }

    /// The number of observations that are not missing.
    #[doc(hidden)]
    pub fn observed(&self) -> usize {
        self.len() - self.kinds.iter().filter(|&&kind| kind == Span::Missing.kind()).count()
    }

    /// Room for a [row](Self::row).
    #[doc(hidden)]
    pub fn buffer(&self) -> Vec<f64> {
        vec![0.0; self.columns.len() + self.marks.len()]
    }

    /// Where only some series have an ordinary observation, the values are followed by their marks.
    #[inline]
    #[doc(hidden)]
    pub fn row<'a>(&self, t: usize, buffer: &'a mut [f64]) -> Row<'a, f64> {
        for (value, column) in buffer.iter_mut().zip(&self.columns) {
            *value = column[t];
        }
        if self.marks.iter().all(|marks| marks[t] == 0.0) {
            return Row {
                kind: self.kinds.get(t).copied().unwrap_or(0),
                values: &buffer[..self.columns.len()],
            };
        }
        for (value, marks) in buffer[self.columns.len()..].iter_mut().zip(&self.marks) {
            *value = marks[t];
        }
        Row { kind: PARTIAL, values: buffer }
    }

    #[doc(hidden)]
    pub fn rows(&self) -> autodiff::Rows {
        self.rows_of(&self.columns)
    }

    /// Other columns, in rows of the same kinds.
    #[doc(hidden)]
    pub fn rows_of(&self, columns: &[impl AsRef<[f64]>]) -> autodiff::Rows {
        if self.kinds.is_empty() {
            autodiff::Rows::new(columns)
        } else {
            autodiff::Rows::with_kinds(columns, &self.kinds)
        }
    }

    fn error(&self, row: usize, problem: impl Into<String>) -> Error {
        Error::Value { series: self.names.series[0].clone(), row, problem: problem.into() }
    }

    /// The error for a filter that breaks down at an observation.
    #[doc(hidden)]
    pub fn breakdown(&self, t: usize, cause: &str) -> Error {
        self.error(self.source_rows[t], cause)
    }

    /// An observation as one of a single period. A missing one is zero.
    #[doc(hidden)]
    pub fn per_period(&self, t: usize) -> f64 {
        self.columns[0][t] / self.periods(t).max(1) as f64
    }
}

/// The weights of the first squares in a backcast, before they are scaled to sum to 1.
pub fn backcast_weights() -> impl Iterator<Item = f64> {
    (0..75).map(|lag| 0.94_f64.powi(lag))
}

/// Joins the terms of all values. Eight partial results let the loop vectorise.
#[inline(always)]
pub fn fold(
    values: &[f64],
    neutral: f64,
    term: impl Fn(f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let mut partials = [neutral; 8];
    let (chunks, rest) = values.as_chunks::<8>();
    for chunk in chunks {
        (0..8).for_each(|i| partials[i] = join(partials[i], term(chunk[i])));
    }
    rest.iter().map(|&x| term(x)).chain(partials).fold(neutral, join)
}
