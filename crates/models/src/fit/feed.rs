//! Dated rows for a live filter: which are new, and what a missing value means.

use std::cmp::Ordering;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use super::{Fit, Live};
use crate::{Error, Gaps, Result, Treatment};
use model_core::data::slow::day_of;

/// Continues a fit with rows as a file or a feed has them, and gives the numbers of the batch filter.
///
/// Rows that the fit has seen are skipped, so the whole history may come again. After the first new
/// row, dates must rise.
///
/// ```
/// use models::{Garch, Taken, samples};
/// let fit = Garch::new().fit(samples::ecb(&["USD"])?)?.with_origin("2025-12-31");
/// let mut feed = fit.feed(None)?;
/// assert_eq!(feed.take(Some("2025-12-31"), &[Some(1.175)])?, Taken::Seen);
/// assert_eq!(feed.take(Some("2026-01-02"), &[Some(1.1721)])?, Taken::Observed);
/// assert_eq!(feed.fit().origin(), Some("2026-01-02"));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Feed {
    live: Live,
    treatment: Treatment,
    /// The label of the last row, missing or not.
    last: String,
    /// The values of the last row that was taken, once there is one.
    previous: Option<Vec<Option<f64>>>,
    /// Whether the fit's rows are dated by the day or by the time, if they are dated.
    is_daily: Option<bool>,
}

/// What a [`Feed`] did with a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Taken {
    /// The state has moved on, and there is a new forecast.
    Observed,
    /// A price or a level is missing, so the next observation spans this row too.
    Missing,
    /// The row is no later than the fit's last, and changed nothing.
    Seen,
}

/// A date in ISO 8601 form, with any time and any offset from UTC.
struct Moment {
    local: DateTime,
    has_time: bool,
    offset: Option<SignedDuration>,
}

impl Moment {
    /// It ignores the count in a label such as `2025-12-31+2`.
    fn parse(text: &str) -> Option<Self> {
        let date: Date = text.get(..10)?.parse().ok()?;
        let Some(clock) = text[10..].strip_prefix(['T', ' ']) else {
            return Some(Self { local: date.into(), has_time: false, offset: None });
        };
        let (time, zone) = clock.split_at(clock.find(['+', '-', 'Z']).unwrap_or(clock.len()));
        let offset = || {
            let (hours, minutes) = zone.get(1..6)?.split_once(':')?;
            let minutes = 60 * hours.parse::<i64>().ok()? + minutes.parse::<i64>().ok()?;
            Some(SignedDuration::from_mins(if zone.starts_with('-') { -minutes } else { minutes }))
        };
        let offset = if zone.starts_with('Z') { Some(SignedDuration::ZERO) } else { offset() };
        Some(Self { local: date.to_datetime(time.parse().ok()?), has_time: true, offset })
    }

    /// Times are compared as instants if both have an offset, and otherwise as they are written.
    fn compare(&self, other: &Self, by_day: bool) -> Ordering {
        match self.offset.zip(other.offset) {
            _ if by_day => self.local.date().cmp(&other.local.date()),
            Some((own, others)) => self.local.duration_since(other.local).cmp(&(own - others)),
            None => self.local.cmp(&other.local),
        }
    }
}

/// The row number after this one, or for a date, that date and a count: `2025-12-31+2`.
fn next_label(label: &str) -> String {
    let counted =
        label.rsplit_once('+').and_then(|(date, count)| Some((date, count.parse::<u64>().ok()?)));
    match (label.parse::<u64>(), counted) {
        (Ok(row), _) => row.saturating_add(1).to_string(),
        (_, Some((date, count))) => format!("{date}+{}", count.saturating_add(1)),
        _ => format!("{label}+1"),
    }
}

impl Fit {
    /// A feed that continues from the end of the sample. Its rows are of the same kind as the fit's
    /// data, unless `treatment` says that they are returns in the fit's unit.
    pub fn feed(&self, treatment: Option<Treatment>) -> Result<Feed> {
        let mut live = self.filter();
        let position = &mut live.fit.position;
        let own = [Treatment::Prices, Treatment::Differences]
            .into_iter()
            .find(|&own| position.last(own).is_some());
        let treatment = treatment.or(own).unwrap_or(Treatment::Returns);
        if treatment.takes_steps() && own != Some(treatment) {
            return Err(Error::Usage(match own {
                Some(Treatment::Prices) => "this fit is of log returns, and takes prices or returns",
                Some(_) => "this fit is of changes, and takes levels, or changes with `returns`",
                None => "this fit has no last price or level to go on from, so it takes values as it models them",
            }.into()));
        }
        let last = position.last_row.clone().or(position.origin.clone()).unwrap_or("0".into());
        let is_daily = Moment::parse(&last).map(|moment| !moment.has_time);
        Ok(Feed { live, treatment, last, previous: None, is_daily })
    }
}

impl Feed {
    /// How it takes the values of the series.
    pub fn treatment(&self) -> Treatment {
        self.treatment
    }

    /// The fit after the rows so far, to forecast from or to save.
    pub fn fit(&self) -> &Fit {
        &self.live.fit
    }

    /// Takes a value of each series and then of each regressor, with `None` for a missing one. The date
    /// is in ISO 8601 form, with any time and offset. A row that is refused changes nothing.
    pub fn take(&mut self, date: Option<&str>, values: &[Option<f64>]) -> Result<Taken> {
        let width = self.fit().core.names.width();
        if values.len() != width {
            return Err(Error::Usage(format!(
                "an update needs {width} values, not {}",
                values.len()
            )));
        }
        let not_a_date = |date| Error::Data(format!("\"{date}\" is not a date such as 2020-01-31"));
        let moment =
            date.map(|date| Moment::parse(date).ok_or_else(|| not_a_date(date))).transpose()?;
        if let Some(moment) = &moment
            && self.has_seen(moment, values)?
        {
            return Ok(Taken::Seen);
        }
        let taken = self.live.take(self.treatment, date, values)?;

        let origin = match (&moment, self.is_daily) {
            (None, _) => next_label(self.origin_of_last()),
            (Some(moment), Some(true)) => moment.local.date().to_string(),
            (Some(moment), Some(false)) => moment.local.to_string(),
            (Some(moment), None) => {
                moment.local.to_string().trim_end_matches("T00:00:00").to_owned()
            }
        };
        let has_offset =
            moment.is_some_and(|moment| moment.offset.is_some()) && origin.contains('T');
        self.last = date.filter(|_| has_offset).unwrap_or(&origin).to_owned();
        self.previous = Some(values.to_vec());
        let position = &mut self.live.fit.position;
        position.last_row = Some(self.last.clone());
        if taken == Taken::Observed {
            position.origin = Some(origin);
        }
        Ok(taken)
    }

    /// The last row's label without its offset, which a count after it could be mistaken for.
    fn origin_of_last(&self) -> &str {
        let has_offset = Moment::parse(&self.last).is_some_and(|moment| moment.offset.is_some());
        let end = self.last.rfind(['+', '-', 'Z']).filter(|_| has_offset);
        &self.last[..end.unwrap_or(self.last.len())]
    }

    fn has_seen(&self, moment: &Moment, values: &[Option<f64>]) -> Result<bool> {
        let Some(last) = Moment::parse(&self.last) else { return Ok(false) };
        let problem = match (moment.compare(&last, self.is_daily == Some(true)), &self.previous) {
            (Ordering::Greater, _) => return Ok(false),
            (_, None) => return Ok(true),
            (Ordering::Equal, Some(previous)) if previous == values => return Ok(true),
            (Ordering::Equal, _) if self.is_daily == Some(true) => {
                "The fit takes one row a day: remove the other"
            }
            (Ordering::Equal, _) => "It has come before with another value: remove one of them",
            (Ordering::Less, _) => "Updates need the oldest first",
        };
        Err(Error::Data(format!("the date is not after {}. {problem}", self.last)))
    }
}

impl Live {
    /// Takes a row of a [`Feed`], whatever its date. Only a slow variable reads that.
    #[doc(hidden)]
    pub fn take(
        &mut self,
        treatment: Treatment,
        date: Option<&str>,
        values: &[Option<f64>],
    ) -> Result<Taken> {
        let names = &self.fit.core.names;
        if values.len() != names.width() {
            return Err(Error::Usage(format!(
                "an update needs {} values, not {}",
                names.width(),
                values.len()
            )));
        }
        let (series, regressors) = values[..names.regressors_end()].split_at(names.series.len());
        let is_missing = series.contains(&None);
        if self.fit().keeps_every_row() {
            let origin = self.fit.position.origin.clone();
            self.update_each(treatment, series)?;
            let has_news = series.iter().any(Option::is_some) || !treatment.takes_steps();
            if !has_news {
                self.fit.position.origin = origin;
            }
            return Ok(if has_news { Taken::Observed } else { Taken::Missing });
        }
        if is_missing && series.len() > 1 && self.fit().model().spec.gap_rule() == Gaps::Refuse {
            return Err(Error::Data("a value is missing, and this model refuses gaps".into()));
        }
        let mut row: Vec<f64> = values.iter().map(|value| value.unwrap_or(0.0)).collect();
        if self.fit.slow().is_some() {
            let value = values[1].unwrap_or(f64::NAN);
            let day = date.map(day_of).transpose()?.unwrap_or(f64::NAN);
            if value.is_infinite() {
                return Err(Error::Data(format!("{value} is not a finite number")));
            }
            row = vec![row[0], value, day];
            // A row without a price, or one that is dropped, is no observation,
            // but the slow variable's value on it still counts.
            let drops_missing_rows = self.fit().model().spec.gap_rule() == Gaps::Bind;
            if is_missing && (treatment.takes_steps() || drops_missing_rows) {
                self.fit.core.meet_slow(value, day);
            }
        }
        let are_levels = treatment.takes_steps();
        if are_levels && is_missing {
            return self.update_levels(treatment, None).map(|()| Taken::Missing);
        }
        // Without margins, several series are modelled on their common rows only.
        if is_missing && series.len() > 1 {
            return Ok(Taken::Observed);
        }
        if regressors.contains(&None) {
            return Err(Error::Data("a regressor is missing beside an observation".into()));
        }
        if are_levels {
            return self.update_levels(treatment, Some(&row)).map(|()| Taken::Observed);
        }
        let periods = usize::from(!is_missing);
        let pending = self.fit().position.missing;
        if pending == 0 || row.len() > 1 {
            return self.update_row(&row, periods).map(|()| Taken::Observed);
        }
        // The values that were missing at the end of the sample come first.
        let mut live = self.clone();
        for _ in 0..pending.min(model_core::limits::GAP) {
            live.update_row(&[0.0], 0)?;
        }
        live.update_row(&row, periods)?;
        *self = live;
        Ok(Taken::Observed)
    }
}
