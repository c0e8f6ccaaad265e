//! The observations that a model is fitted to.

mod assemble;
mod checks;
mod holes;
mod input;
mod outliers;
mod packed;
pub mod samples;
mod series;
mod support;
mod suspect;

use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use filters::Row;
use filters::one::Span;
use serde::{Deserialize, Serialize};

use crate::warning::Warnings;
use crate::{Error, Gaps, Model, Result, limits};
pub use assemble::Treatment;
pub(crate) use checks::{check_length, check_sample, zero_share};
use holes::Hole;
pub use input::Input;
pub use series::Series;
pub(crate) use support::{Fault, Support};
pub use suspect::{Suspect, Suspicion};

/// The names of the series and of the regressors, in the order in which a row holds them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Names {
    pub(crate) series: Vec<String>,
    pub(crate) regressors: Vec<String>,
    pub(crate) variance_regressors: Vec<String>,
}

impl Names {
    /// `y`, or `y1`, `y2` and so on.
    pub(crate) fn numbered(count: usize) -> Self {
        let name = |i| if count == 1 { "y".to_owned() } else { format!("y{i}") };
        Self { series: (1..=count).map(name).collect(), ..Self::default() }
    }

    pub(crate) fn width(&self) -> usize {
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
    pub(crate) names: Names,
    /// The series, then the regressors. A missing observation is stored as zero.
    pub(crate) columns: Vec<Arc<[f64]>>,
    /// The [`Span`] of each observation as a row kind, or nothing if there are no gaps.
    pub(crate) kinds: Arc<[usize]>,
    source_rows: Arc<[usize]>,
    source_length: usize,
    dropped: usize,
    holes: Arc<[Hole]>,
    labels: Option<Labels>,
    pub(crate) treatment: Treatment,
    /// The prices or levels from which the next observation starts, if the data came from such and
    /// were not cut short.
    pub(crate) last_levels: Option<Vec<f64>>,
    /// The rows after the last observation of a single series, on which it is missing.
    pub(crate) missing_at_end: usize,
    /// The observations that were taken off the start, for a regression mean to condition on.
    pub(crate) before: Arc<[f64]>,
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
    pub(crate) fn label(&self, observation: usize) -> String {
        self.row_label(self.source_rows[observation])
    }

    /// What a user should know about these data, whatever the model.
    pub(crate) fn warnings(&self, is_level: bool) -> Warnings {
        let mut warnings = Warnings::default();
        for (name, column) in self.series().iter().zip(self.columns()) {
            outliers::report(name, column, is_level, |t| self.label(t), &mut warnings);
        }
        holes::report(&self.holes, self.series(), |row| self.row_label(row), &mut warnings);
        warnings
    }

    /// The range of values that each series has shown.
    pub(crate) fn support(&self) -> Support {
        Support::of(self.columns(), |t| self.periods(t))
    }

    /// Adds a regressor to the mean. It has a value for each row of the series as they were given, and
    /// the value beside one observation enters the equation of the next, unless [`Model::regressor_lag`] is 0.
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
        self.columns.push(self.aligned(&series, &self.names.variance_regressors)?);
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

    /// For each observation, its row in the series as they were given.
    pub fn source_rows(&self) -> &[usize] {
        &self.source_rows
    }

    /// The number of gaps. Consecutive missing returns count as one.
    pub fn gaps(&self) -> usize {
        let continues =
            |t: usize| t > 0 && self.span(t) == Span::Missing && self.span(t - 1) == Span::Missing;
        (0..self.kinds.len()).filter(|&t| self.kinds[t] != 0 && !continues(t)).count()
    }

    /// The rows that were left out because only some of the series have them.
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
            holes: holes::within(&self.holes, &self.source_rows, observations.clone()).into(),
            labels: self.labels.clone(),
            before: Arc::default(),
            source_rows: observations.map(|t| self.source_rows[t]).collect(),
            ..*self
        }
    }

    /// One of several series.
    pub(crate) fn only(&self, index: usize) -> Self {
        let names = Names { series: vec![self.names.series[index].clone()], ..Names::default() };
        let (kinds, source_rows) = (self.kinds.clone(), self.source_rows.clone());
        Self {
            names,
            columns: vec![self.columns[index].clone()],
            kinds,
            source_rows,
            last_levels: None,
            holes: Arc::default(),
            before: Arc::default(),
            labels: self.labels.clone(),
            ..*self
        }
    }

    /// The series at these positions, in this order, and the regressors.
    pub(crate) fn arranged(&self, positions: &[usize]) -> Self {
        let count = self.names.series.len();
        let series = positions.iter().map(|&at| self.names.series[at].clone()).collect();
        let columns = positions.iter().copied().chain(count..self.columns.len());
        let levels = |levels: &Vec<f64>| positions.iter().map(|&at| levels[at]).collect();
        Self {
            names: Names { series, ..self.names.clone() },
            columns: columns.map(|at| self.columns[at].clone()).collect(),
            last_levels: self.last_levels.as_ref().map(levels),
            holes: holes::arranged(&self.holes, positions).into(),
            ..self.clone()
        }
    }

    /// The data with each series that a fit knows by name in the place that it has there. The others
    /// fill the remaining places in their own order.
    pub(crate) fn matched_to(&self, fitted: &[String]) -> Self {
        let own = self.series();
        if own == fitted || own.len() != fitted.len() {
            return self.clone();
        }
        let mut others = (0..own.len()).filter(|&at| !fitted.contains(&own[at]));
        let position = |name| own.iter().position(|own| own == name).or_else(|| others.next());
        self.arranged(&fitted.iter().filter_map(position).collect::<Vec<_>>())
    }

    #[inline]
    pub(crate) fn span(&self, t: usize) -> Span {
        Span::from_kind(self.kinds.get(t).copied().unwrap_or(0))
    }

    /// The number of observations that are not missing.
    pub(crate) fn observed(&self) -> usize {
        self.len() - self.kinds.iter().filter(|&&kind| kind == Span::Missing.kind()).count()
    }

    #[inline]
    pub(crate) fn row<'a>(&self, t: usize, values: &'a mut [f64]) -> Row<'a, f64> {
        values.iter_mut().zip(&self.columns).for_each(|(value, column)| *value = column[t]);
        Row { kind: self.kinds.get(t).copied().unwrap_or(0), values }
    }

    pub(crate) fn rows(&self) -> autodiff::Rows {
        if self.kinds.is_empty() {
            autodiff::Rows::new(&self.columns)
        } else {
            autodiff::Rows::with_kinds(&self.columns, &self.kinds)
        }
    }

    fn error(&self, row: usize, problem: impl Into<String>) -> Error {
        Error::Value { series: self.names.series[0].clone(), row, problem: problem.into() }
    }

    /// The error for a filter that breaks down at an observation.
    pub(crate) fn breakdown(&self, t: usize) -> Error {
        let problem = "after this value, the model's variance is not positive and finite";
        self.error(self.source_rows[t], problem)
    }

    /// An observation as one of a single period. A missing one is zero.
    pub(crate) fn per_period(&self, t: usize) -> f64 {
        self.columns[0][t] / self.periods(t).max(1) as f64
    }

    /// The observations in a model's likelihood.
    pub(crate) fn modelled_by(&self, model: &Model) -> Result<Self> {
        let (data, count) = (self.under(model.gap_rule())?, model.conditioning());
        if count == 0 || data.before.len() == count {
            return Ok(data);
        }
        if data.len() <= count {
            return Err(Error::Data(format!(
                "too few observations of {}: there are {}, and the mean conditions on the first {count}",
                data.series().join(", "),
                data.len()
            )));
        }
        let before = (0..count).map(|t| data.per_period(t)).collect();
        Ok(Self { before, ..data.select(count..data.len()) })
    }

    /// The data as a rule for gaps sees them.
    pub(crate) fn under(&self, rule: Gaps) -> Result<Self> {
        let first_above = |kind: usize| self.kinds.iter().position(|&found| found > kind);
        match (rule, first_above(0), first_above(limits::GAP)) {
            (Gaps::Bind, Some(_), _) => {
                let observed = (0..self.len()).filter(|&t| self.periods(t) > 0);
                Ok(Self { kinds: Arc::default(), ..self.select(observed) })
            }
            (Gaps::Refuse, Some(t), _) => Err(self.error(
                self.source_rows[t] + 1 - self.periods(t).max(1),
                "the value is missing, and gaps are refused. `gaps=quasi` models them",
            )),
            (_, _, Some(t)) => {
                let problem = format!("the gap before this price is over {} periods", limits::GAP);
                Err(self
                    .error(self.source_rows[t], problem + ". Fit each side, or use `gaps=bind`"))
            }
            _ => Ok(self.clone()),
        }
    }
}

/// The weights of the first squares in a backcast, before they are scaled to sum to 1.
pub(crate) fn backcast_weights() -> impl Iterator<Item = f64> {
    (0..75).map(|lag| 0.94_f64.powi(lag))
}

/// Joins the terms of all values. Eight partial results let the loop vectorise.
#[inline(always)]
pub(crate) fn fold(
    values: &[f64],
    neutral: f64,
    term: impl Fn(f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (mut partials, (chunks, rest)) = ([neutral; 8], values.as_chunks::<8>());
    for chunk in chunks {
        (0..8).for_each(|i| partials[i] = join(partials[i], term(chunk[i])));
    }
    rest.iter().map(|&x| term(x)).chain(partials).fold(neutral, join)
}
