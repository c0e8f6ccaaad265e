//! A variable that moves once in a week, a month or a quarter, beside a series with dates.
//!
//! Dates are counted in days from 1970-01-01.

use std::sync::Arc;

use jiff::civil::{Date, date};

use super::Data;
use super::series::Series;
use crate::warning::{WarningCode, Warnings};
use crate::{Error, Period, Result, limits};

/// After the series' value, a row has the slow variable's value in that period so far and the row's day. Then come the
/// value and the day with which an earlier period has ended since the last row. NaN stands for none. Where a gap in the
/// prices spans the ends of several periods, further such pairs of columns follow these four, in the order of time.
pub const COLUMNS: usize = 4;

const EPOCH: Date = date(1970, 1, 1);

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Slow {
    /// Each known value, after its day.
    points: Vec<(f64, f64)>,
    /// The day of each row of the series as they were given.
    days: Vec<f64>,
}

/// The day that some text begins with, in ISO 8601 form.
pub fn day_of(text: &str) -> Result<f64> {
    let date = text.get(..10).and_then(|text| text.parse::<Date>().ok());
    let date = date.ok_or_else(|| {
        Error::Data(format!("a slow variable needs dates such as 2020-01-31, not \"{text}\""))
    })?;
    Ok((date.duration_since(EPOCH).as_hours() / 24) as f64)
}

/// Monday is 0.
fn weekday(day: f64) -> f64 {
    (day + 3.0).rem_euclid(7.0)
}

pub fn next_weekday(day: f64) -> f64 {
    if weekday(day) < 4.0 { day + 1.0 } else { day + 7.0 - weekday(day) }
}

/// A number that rises by one from each period to the next.
pub fn period_of(period: Period, day: f64) -> f64 {
    let months = || {
        let date = EPOCH
            .saturating_add(jiff::SignedDuration::from_hours(24 * day.clamp(-4e6, 4e6) as i64));
        12.0 * f64::from(date.year()) + f64::from(date.month() - 1)
    };
    match period {
        Period::Week => ((day + 3.0) / 7.0).floor(),
        Period::Month => months(),
        Period::Quarter => (months() / 3.0).floor(),
    }
}

/// What is known of a slow variable: the last period that has been seen, the value in that period, and the values in
/// the periods before it from the latest back. A period without a value keeps the one before.
pub struct History<S>(pub S);

impl<S: AsRef<[f64]>> History<S> {
    /// The value in each of the periods before some period, from the latest back.
    pub fn before(&self, period: f64) -> impl Iterator<Item = f64> {
        let last = self.0.as_ref()[0];
        let values = &self.0.as_ref()[1..];
        let ahead = (period - last).max(0.0) as usize;
        (1..values.len()).map(move |lag| values[lag.saturating_sub(ahead)])
    }
}

impl History<&mut [f64]> {
    /// Moves on to a period, and takes its value if there is one.
    pub fn record(&mut self, period: f64, value: f64) {
        let (last, values) = self.0.split_at_mut(1);
        let ahead = (period - last[0]).max(0.0) as usize;
        for lag in (1..values.len()).rev().filter(|_| ahead > 0) {
            values[lag] = values[lag.saturating_sub(ahead)];
        }
        if period >= last[0] {
            (last[0], values[0]) = (period, if value.is_nan() { values[0] } else { value });
        }
    }
}

impl Data {
    /// Adds the slow variable of a GARCH-MIDAS. It and `dates`, in ISO 8601 form, have an entry for each row of the
    /// series as they were given. Only its last value in each period counts, so the others may be missing.
    ///
    /// ```
    /// use models::{Data, Series};
    /// let (returns, dates) = (Series::new("SPX", [0.3, -1.1, 0.4]), ["2020-01-30", "2020-01-31", "2020-02-03"]);
    /// Data::new([returns])?.slow(Series::with_missing("output", [None, Some(0.2), None]), &dates)?;
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn slow(self, series: Series, dates: &[impl AsRef<str>]) -> Result<Self> {
        self.slow_on_own_dates(series, dates, dates)
    }

    /// As [`Self::slow`], for a variable that has dates of its own.
    #[doc(hidden)]
    pub fn slow_on_own_dates(
        mut self,
        series: Series,
        own: &[impl AsRef<str>],
        dates: &[impl AsRef<str>],
    ) -> Result<Self> {
        series.check(own.len())?;
        if dates.len() != self.source_length {
            return Err(Error::Data(format!(
                "there are {} dates for {} rows",
                dates.len(),
                self.source_length
            )));
        }
        if self.names.slow.is_some() {
            return Err(Error::Usage("the slow variable is given twice".into()));
        }
        let days = dates.iter().map(|date| day_of(date.as_ref())).collect::<Result<Vec<_>>>()?;
        let mut points = Vec::new();
        for (date, &value) in own.iter().zip(&series.values).filter(|point| !point.1.is_nan()) {
            points.push((day_of(date.as_ref())?, value));
        }
        if !days.is_sorted() || !points.is_sorted_by_key(|point| point.0) {
            return Err(Error::Data("a slow variable needs dates that rise".into()));
        }
        (self.slow, self.names.slow) = (Some(Arc::new(Slow { points, days })), Some(series.name));
        Ok(self)
    }

    /// The day and the value of the slow variable, wherever it was given beside the prices that were missing at the end.
    #[doc(hidden)]
    pub fn slow_after_last_price(&self) -> Vec<(f64, f64)> {
        let Some(Slow { points, days }) = self.slow.as_deref() else { return Vec::new() };
        let Some(&last) = self.source_rows.last().filter(|_| self.treatment.takes_steps()) else {
            return Vec::new();
        };
        let is_between = |point: &(f64, f64)| {
            point.0 > days[last] && point.0 <= days[last + self.missing_at_end]
        };
        points.iter().copied().filter(is_between).collect()
    }

    /// The data with the [`COLUMNS`] of the slow variable added.
    pub(super) fn in_periods(mut self, period: Period) -> Result<Self> {
        let Some(Slow { points, days }) = self.slow.as_deref() else {
            return Err(Error::Usage("garch-midas needs its slow variable, as `slow=`".into()));
        };
        let periods: Vec<f64> = points.iter().map(|point| period_of(period, point.0)).collect();
        let mut columns = vec![Vec::new(); COLUMNS];
        let mut known = 0;
        let mut last_day = f64::INFINITY;
        for day in self.source_rows.iter().map(|&row| days[row]) {
            known += points[known..].iter().take_while(|point| point.0 <= day).count();
            let earlier =
                periods.partition_point(|&other| other < period_of(period, day)).min(known);
            let own = points[earlier..known].last().map_or(f64::NAN, |point| point.1);
            let unseen =
                &points[points.partition_point(|point| point.0 <= last_day).min(earlier)..earlier];
            let mut row = vec![own, day];
            for in_period in
                unseen.chunk_by(|a, b| period_of(period, a.0) == period_of(period, b.0))
            {
                let (end, value) = in_period[in_period.len() - 1];
                row.extend([value, end]);
            }
            if row.len() > columns.len() {
                columns.resize(row.len(), vec![f64::NAN; columns[0].len()]);
            }
            for (k, column) in columns.iter_mut().enumerate() {
                column.push(row.get(k).copied().unwrap_or(f64::NAN));
            }
            last_day = day;
        }
        self.columns.truncate(self.names.width() - 1);
        self.columns.extend(columns.into_iter().map(Into::into));
        Ok(self)
    }

    /// Shows `visit` each row's period and what is known of the slow variable before it, from a history.
    #[doc(hidden)]
    pub fn follow_slow(
        &self,
        period: Period,
        history: &mut [f64],
        mut visit: impl FnMut(f64, &History<&mut [f64]>),
    ) {
        let [values, days, ..] = self.slow_columns();
        let mut history = History(history);
        let mut known = (f64::NAN, 0.0);
        for t in 0..self.len() {
            self.record_ended_periods(period, t, &mut history);
            if known.0 != days[t] {
                known = (days[t], period_of(period, days[t]));
            }
            visit(known.1, &history);
            history.record(known.1, values[t]);
        }
    }

    /// Adds to a history the periods that have ended between an observation and the one before it.
    fn record_ended_periods(&self, period: Period, t: usize, history: &mut History<&mut [f64]>) {
        for pair in
            self.columns[self.names.width() + 1..].chunks(2).filter(|pair| !pair[0][t].is_nan())
        {
            history.record(period_of(period, pair[1][t]), pair[0][t]);
        }
    }

    fn slow_columns(&self) -> [&[f64]; COLUMNS] {
        std::array::from_fn(|k| &self.columns[self.names.width() - 1 + k][..])
    }

    /// The first observation whose period has `lags` periods with a value of the slow variable before it.
    pub(super) fn first_with_lags(&self, (period, lags): (Period, usize)) -> Result<usize> {
        limits::check("the number of lags", lags, 1, limits::SLOW_LAGS)?;
        let [values, days, ended, ends] = self.slow_columns();
        let name = self.names.slow.as_deref().unwrap_or_default();
        let dated = |t: usize| {
            [(ended[t], ends[t]), (values[t], days[t])].into_iter().find(|point| !point.0.is_nan())
        };
        let Some((_, first_day)) = (0..self.len()).find_map(dated) else {
            return Err(Error::Data(format!(
                "\"{name}\" has no value within the dates of the series"
            )));
        };
        let passed = |day: f64| period_of(period, day) - period_of(period, first_day);
        let first = days.partition_point(|&day| passed(day) < lags as f64);
        if first == self.len() {
            let count = passed(days[first - 1]) + 1.0;
            return Err(Error::Data(format!(
                "\"{name}\" covers {count} {period}s here, and the first {lags} serve only as lags. Use more data, or lower `lags=`"
            )));
        }
        Ok(first)
    }

    /// From the first observation that has its lags, or from a later one. Its day and its history go `before`.
    pub(super) fn after_lags(self, (period, lags): (Period, usize), first: usize) -> Result<Self> {
        if self.before.len() == lags + 3 && first == 0 {
            return Ok(self);
        }
        let first = self.first_with_lags((period, lags))?.max(first).min(self.len() - 1);
        let mut before = vec![0.0; lags + 3];
        let [_, days, ..] = self.slow_columns();
        (before[0], before[1]) = (days[first], period_of(period, days[0]));
        self.select(0..first).follow_slow(period, &mut before[1..], |_, _| {});
        self.record_ended_periods(period, first, &mut History(&mut before[1..]));
        Ok(Self { before: before.into(), ..self.select(first..self.len()) })
    }

    pub(super) fn report_stale_periods(&self, period: Period, warnings: &mut Warnings) {
        if let (Some(name), count @ 1..) = (&self.names.slow, self.periods_without_value(period)) {
            let text = format!(
                "\"{name}\" has no value in {count} {period}s, which keep the value before. `period=` sets their length"
            );
            warnings.push(WarningCode::SuspectData, text);
        }
    }

    /// How many of the periods from the first observation's to before the last one's have no value of their own.
    fn periods_without_value(&self, period: Period) -> usize {
        let (Some(slow), [_, days, ..]) = (&self.slow, self.slow_columns()) else { return 0 };
        let span = period_of(period, days[0])..period_of(period, days[days.len() - 1]);
        let mut known: Vec<f64> = slow
            .points
            .iter()
            .map(|point| period_of(period, point.0))
            .filter(|own| span.contains(own))
            .collect();
        known.dedup();
        (span.end - span.start) as usize - known.len()
    }
}
