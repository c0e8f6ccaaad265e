//! The dates of a table's rows.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use models::{Error, Result};
use scorevol_io::Stamp;

const SECONDS_IN_A_DAY: i64 = 86_400;
const NANOSECONDS_IN_A_SECOND: i64 = 1_000_000_000;
/// The length of a date such as 2020-01-31.
const DATE_LENGTH: usize = 10;

/// The unit in which a front end counts time since the start of 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum TimeUnit {
    Day,
    Second,
    Millisecond,
    Microsecond,
    Nanosecond,
}

impl TimeUnit {
    /// The instant of a count, if it lies within the years −9999 to 9999.
    fn timestamp(self, count: i64) -> Option<Timestamp> {
        let split = |per_second: i64| {
            let nanoseconds = count.rem_euclid(per_second) * (NANOSECONDS_IN_A_SECOND / per_second);
            Timestamp::new(count.div_euclid(per_second), nanoseconds as i32).ok()
        };
        match self {
            Self::Day => Timestamp::from_second(count.checked_mul(SECONDS_IN_A_DAY)?).ok(),
            Self::Second => split(1),
            Self::Millisecond => split(1_000),
            Self::Microsecond => split(1_000_000),
            Self::Nanosecond => split(NANOSECONDS_IN_A_SECOND),
        }
    }

    /// The day of each count, from 0 for the first day of 1970.
    fn days(self, counts: &[i64]) -> Vec<i64> {
        // Dividing by a constant is several times as fast as dividing by a variable.
        fn divided<const PER_DAY: i64>(counts: &[i64]) -> Vec<i64> {
            counts.iter().map(|count| count.div_euclid(PER_DAY)).collect()
        }
        match self {
            Self::Day => counts.to_vec(),
            Self::Second => divided::<SECONDS_IN_A_DAY>(counts),
            Self::Millisecond => divided::<{ SECONDS_IN_A_DAY * 1_000 }>(counts),
            Self::Microsecond => divided::<{ SECONDS_IN_A_DAY * 1_000_000 }>(counts),
            Self::Nanosecond => divided::<{ SECONDS_IN_A_DAY * NANOSECONDS_IN_A_SECOND }>(counts),
        }
    }
}

/// Dates as a front end counts them.
#[derive(Debug)]
struct Counts {
    counts: Vec<i64>,
    unit: TimeUnit,
    offsets: Option<Vec<i64>>,
}

impl Counts {
    fn stamp(&self, row: usize, has_time: bool) -> Result<Stamp> {
        if self.counts[row] == Calendar::MISSING {
            return Err(missing(row));
        }
        let Some(timestamp) = self.unit.timestamp(self.counts[row]) else {
            let problem = "is outside the years -9999 to 9999";
            return Err(Error::Data(format!("the date of row {} {problem}", row + 1)));
        };
        let offset = self.offsets.as_ref().map(|offsets| offsets[row] as i32);
        Ok(Stamp::from_parts(Offset::UTC.to_datetime(timestamp), offset, has_time))
    }
}

#[derive(Clone, Debug)]
enum Dates {
    Stamps(Arc<Vec<Stamp>>),
    /// Valid counts, each on a later day than the one before, and none on a weekend. A fit asks for two or
    /// three of its dates, and converting them all would add a fifth to the time of a GARCH fit.
    Weekdays(Arc<Counts>),
}

/// Dates that rise strictly. Clones are cheap.
///
/// As in a file, the time of day counts only if some day has rows at different times.
#[derive(Clone, Debug)]
pub struct Calendar {
    dates: Dates,
}

/// Reads a date in ISO 8601 form, with any time and offset. Other text after the date is ignored.
pub fn parse_date(text: &str) -> Option<Stamp> {
    if text.len() > DATE_LENGTH
        && let Ok(pieces) = Pieces::parse(text)
    {
        let local = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
        let offset = pieces.to_numeric_offset().map(Offset::seconds);
        return Some(Stamp::from_parts(local, offset, true));
    }
    let date: Date = text.get(..DATE_LENGTH)?.parse().ok()?;
    Some(Stamp::from_parts(date.into(), None, true))
}

/// The microseconds from the start of 1970 to a stamp, on its local clock. A day counts from its midnight.
pub fn local_microseconds(stamp: &Stamp) -> i64 {
    let local = if stamp.has_time() { stamp.local() } else { stamp.local().start_of_day() };
    local.duration_since(Date::constant(1970, 1, 1).into()).as_micros() as i64
}

fn missing(row: usize) -> Error {
    Error::Data(format!("the date of row {} is missing", row + 1))
}

impl Calendar {
    /// The count that stands for a missing date, as in NumPy and in R's `bit64`.
    pub const MISSING: i64 = i64::MIN;

    /// From counts since the start of 1970 on the local clock. For times in a zone, `offsets` has the
    /// seconds by which each is ahead of UTC.
    pub fn from_counts(counts: &[i64], unit: TimeUnit, offsets: Option<&[i64]>) -> Result<Self> {
        if offsets.is_some_and(|offsets| offsets.len() != counts.len()) {
            return Err(Error::Usage("each date needs one offset from UTC".into()));
        }
        let days = unit.days(counts);
        let given = Counts { counts: counts.to_vec(), unit, offsets: offsets.map(<[i64]>::to_vec) };
        // The first day of 1970 was a Thursday, so Saturdays and Sundays leave these remainders.
        let is_weekend = |day: &i64| matches!(day.rem_euclid(7), 2 | 3);
        if !days.is_empty() && days.is_sorted_by(|a, b| a < b) && !days.iter().any(is_weekend) {
            // If the first and the last are valid, then so are all between them.
            given.stamp(0, false)?;
            given.stamp(days.len() - 1, false)?;
            return Ok(Self { dates: Dates::Weekdays(given.into()) });
        }
        Self::new((0..counts.len()).map(|row| given.stamp(row, true)).collect::<Result<_>>()?)
    }

    /// From dates that the user holds as text, as [`parse_date`] reads them. Empty text is a missing date.
    pub fn from_texts<'a>(texts: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut stamps = Vec::new();
        for (row, text) in texts.into_iter().enumerate() {
            match parse_date(text) {
                Some(stamp) => stamps.push(stamp),
                None if text.is_empty() => return Err(missing(row)),
                None => {
                    return Err(Error::Data(format!(
                        "the index mixes dates with other labels: row {} has \"{text}\"",
                        row + 1
                    )));
                }
            }
        }
        Self::new(stamps)
    }

    fn new(mut stamps: Vec<Stamp>) -> Result<Self> {
        let is_intraday = stamps
            .windows(2)
            .any(|pair| pair[0].local().date() == pair[1].local().date() && pair[0] != pair[1]);
        if !is_intraday {
            for stamp in &mut stamps {
                *stamp = Stamp::from_parts(stamp.local(), stamp.offset(), false);
            }
        }
        if let Some(row) = (1..stamps.len()).find(|&row| stamps[row] <= stamps[row - 1]) {
            let date = stamps[row];
            let before = stamps[row - 1];
            let remedy = if date == before { "Drop one" } else { "Sort the rows by date" };
            return Err(Error::Data(format!(
                "the dates must rise, and {date} in row {} follows {before}. {remedy}",
                row + 1
            )));
        }
        Ok(Self { dates: Dates::Stamps(stamps.into()) })
    }

    /// The dates of a file, which its reader has put in order. It is `None` if the file has none.
    pub(crate) fn of_file(frame: &scorevol_io::Frame) -> Option<Self> {
        (!frame.dates().is_empty()).then(|| Self { dates: Dates::Stamps(frame.dates().clone()) })
    }

    /// The number of rows.
    pub(super) fn len(&self) -> usize {
        match &self.dates {
            Dates::Stamps(stamps) => stamps.len(),
            Dates::Weekdays(given) => given.counts.len(),
        }
    }

    /// The date of one row.
    pub(super) fn stamp(&self, row: usize) -> Stamp {
        match &self.dates {
            Dates::Stamps(stamps) => stamps[row],
            Dates::Weekdays(given) => given.stamp(row, false).expect("the counts were checked"),
        }
    }

    /// The date of each row.
    pub fn stamps(&self) -> impl Iterator<Item = Stamp> {
        (0..self.len()).map(|row| self.stamp(row))
    }

    /// Whether any date is a Saturday or a Sunday.
    pub(super) fn has_weekends(&self) -> bool {
        match &self.dates {
            Dates::Stamps(stamps) => stamps.iter().any(Stamp::is_weekend),
            Dates::Weekdays(_) => false,
        }
    }
}
