//! From series as the user has them to observations.

use filters::univariate::Span;

use super::series::Series;
use super::{Data, Given, Names, missing_runs};
use crate::{Error, Result};

/// How a series is to be modelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Treatment {
    /// As 100 × log differences.
    Prices,
    /// As changes.
    Differences,
    /// As given, by a model of returns.
    Returns,
    /// As given, by a model of levels.
    Levels,
}

impl Treatment {
    /// Whether an observation lies between two values of the series.
    #[doc(hidden)]
    pub fn takes_steps(self) -> bool {
        matches!(self, Self::Prices | Self::Differences)
    }

    /// The observation between two values of the series.
    #[inline]
    #[doc(hidden)]
    pub fn step(self, from: f64, to: f64) -> f64 {
        match self {
            Self::Prices => 100.0 * (to.ln() - from.ln()),
            Self::Differences => to - from,
            Self::Returns | Self::Levels => to,
        }
    }
}

impl Data {
    /// Series that are modelled as they are, in any unit.
    ///
    /// Missing values at either end are trimmed. Within one series, the others are gaps. Several
    /// series show only the rows that all have, but a correlation model [uses every value](crate::Gaps).
    pub fn new(series: impl IntoIterator<Item = Series>) -> Result<Self> {
        let series: Vec<Series> = series.into_iter().collect();
        let (mut rows, dropped) = common_rows(&series)?;
        let mut kinds = Vec::new();
        if series.len() == 1 && dropped > 0 {
            rows = (rows[0]..=rows[rows.len() - 1]).collect();
            kinds.extend(
                rows.iter().map(|&row| {
                    if series[0].values[row].is_nan() { Span::Missing.kind() } else { 0 }
                }),
            );
        }
        Ok(Self::assemble(&series, rows, kinds, dropped, |x, _, row| {
            if x[row].is_nan() { 0.0 } else { x[row] }
        }))
    }

    /// Prices, which become 100 × log differences.
    ///
    /// In one series, a price that is missing on k rows leaves one return over k + 1 periods. Several
    /// series are as in [`Self::new`].
    pub fn from_prices(series: impl IntoIterator<Item = Series>) -> Result<Self> {
        let series: Vec<Series> = series.into_iter().collect();
        for one in &series {
            one.check(series[0].values.len())?;
            if let Some(suspicion) = one.not_positive() {
                return Err(one.error(suspicion.row(), suspicion.to_string()));
            }
        }
        Self::from_levels(&series, Treatment::Prices)
    }

    /// Rates, spreads or prices that cross zero, which become their changes. Gaps are as for prices.
    ///
    /// ```
    /// use models::{Data, Series};
    /// let data = Data::from_differences([Series::new("yield", [0.5, -0.25, 0.25])])?;
    /// assert_eq!(data.columns().next(), Some(&[-0.75, 0.5][..]));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn from_differences(series: impl IntoIterator<Item = Series>) -> Result<Self> {
        Self::from_levels(&series.into_iter().collect::<Vec<_>>(), Treatment::Differences)
    }

    fn from_levels(series: &[Series], treatment: Treatment) -> Result<Self> {
        let (rows, dropped) = common_rows(series)?;
        let spans = rows.windows(2).map(|pair| Span::Periods(pair[1] - pair[0]).kind());
        let kinds = if series.len() == 1 && dropped > 0 { spans.collect() } else { Vec::new() };
        let data = Self::assemble(
            series,
            rows.iter().skip(1).copied().collect(),
            kinds,
            dropped,
            |x, t, row| treatment.step(x[rows[t]], x[row]),
        );
        let last_levels =
            series.iter().map(|one| rows.last().map_or(f64::NAN, |&row| one.values[row])).collect();
        Ok(Self { treatment, last_levels: Some(last_levels), ..data })
    }

    fn assemble(
        series: &[Series],
        rows: Vec<usize>,
        kinds: Vec<usize>,
        dropped: usize,
        value: impl Fn(&[f64], usize, usize) -> f64,
    ) -> Self {
        let column = |one: &Series| {
            rows.iter().enumerate().map(|(t, &row)| value(&one.values, t, row)).collect()
        };
        let missing_at_end = match series {
            [one] => one.values.iter().rev().take_while(|x| x.is_nan()).count(),
            _ => 0,
        };
        Self {
            names: Names {
                series: series.iter().map(|one| one.name.clone()).collect(),
                ..Names::default()
            },
            columns: series.iter().map(column).collect(),
            kinds: kinds.into(),
            source_rows: rows.into(),
            source_length: series[0].values.len(),
            missing_at_end,
            long_absences: missing_runs::find(series).into(),
            given: Given::of(series),
            dropped: if series.len() > 1 { dropped } else { 0 },
            ..Self::empty()
        }
    }

    pub(super) fn empty() -> Self {
        Self {
            names: Names::default(),
            columns: Vec::new(),
            kinds: Default::default(),
            marks: Vec::new(),
            given: None,
            slow: None,
            source_rows: Default::default(),
            source_length: 0,
            dropped: 0,
            long_absences: Default::default(),
            labels: None,
            treatment: Treatment::Returns,
            last_levels: None,
            missing_at_end: 0,
            before: Default::default(),
        }
    }
}

/// The rows that every series has, and how many rows between them were left out.
fn common_rows(series: &[Series]) -> Result<(Vec<usize>, usize)> {
    let length = series.first().ok_or(Error::Data("there is no series".into()))?.values.len();
    for (i, one) in series.iter().enumerate() {
        one.check(length)?;
        if series[..i].iter().any(|other| other.name == one.name) {
            return Err(Error::Usage(format!("the series \"{}\" is given twice", one.name)));
        }
    }
    let is_complete = |one: &Series| !one.values.iter().any(|x| x.is_nan());
    if length > 0 && series.iter().all(is_complete) {
        return Ok(((0..length).collect(), 0));
    }
    let count = |row: usize| series.iter().filter(|one| !one.values[row].is_nan()).count();
    let rows: Vec<usize> = (0..length).filter(|&row| count(row) == series.len()).collect();
    if let Some(one) = series.iter().find(|one| one.values.iter().all(|x| x.is_nan())) {
        return Err(Error::Data(format!("\"{}\" has no observations", one.name)));
    }
    let dropped = match series {
        [_] => rows[rows.len() - 1] + 1 - rows[0] - rows.len(),
        _ => (0..length).filter(|&row| count(row) > 0).count() - rows.len(),
    };
    Ok((rows, dropped))
}
