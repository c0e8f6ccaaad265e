//! Dates that are plain numbers.

use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use super::stamp::{EPOCH, Stamp};
use super::time;
use super::written::{ParsedDate, date, with_century};

/// Unix times from 1973 to 2286, in seconds. Any smaller number would pass for a time in 1970.
const USUAL_UNIX_SECONDS: Range<f64> = 1e8..1e10;
/// Spreadsheet days from 1927 to 2173.
const USUAL_SERIAL_DAYS: Range<f64> = 1e4..1e5;
/// A spreadsheet day with more characters than this has enough decimals to give milliseconds.
const LONGEST_TO_THE_SECOND: usize = 15;
/// A year with two decimals puts a month's start within 0.06 months of its true place.
const ROUNDING_IN_MONTHS: f64 = 0.07;

/// A way to write a date as one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NumericDate {
    /// 20241028, with or without hours, minutes and seconds after it.
    Packed,
    YearMonth,
    YearQuarter,
    /// 241028.
    ShortDay,
    /// The days since the end of 1899, as in spreadsheets.
    Serial,
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
    Year,
    /// 2024.01 to 2024.12.
    YearPointMonth,
    /// 2024.75 for October, as R's time series have it.
    YearFraction,
}

/// A number outside this range is far more likely to be something other than a year.
pub(crate) const LIKELY_YEARS: Range<i64> = 1500..2500;
const SECONDS_IN_DAY: f64 = 86_400.0;

impl NumericDate {
    /// The notations that accept fewer numbers come first, since 2024102809, for example, is also a
    /// Unix time.
    pub(crate) const ALL: [Self; 12] = [
        Self::Packed,
        Self::YearMonth,
        Self::YearQuarter,
        Self::ShortDay,
        Self::Serial,
        Self::Seconds,
        Self::Milliseconds,
        Self::Microseconds,
        Self::Nanoseconds,
        Self::Year,
        Self::YearPointMonth,
        Self::YearFraction,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Packed => "yyyymmdd",
            Self::YearMonth => "yyyymm",
            Self::YearQuarter => "yyyyq",
            Self::ShortDay => "yymmdd",
            Self::Serial => "spreadsheet days",
            Self::Seconds => "Unix seconds",
            Self::Milliseconds => "Unix milliseconds",
            Self::Microseconds => "Unix microseconds",
            Self::Nanoseconds => "Unix nanoseconds",
            Self::Year => "years",
            Self::YearPointMonth => "yyyy.mm",
            Self::YearFraction => "years with fractions",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|count| count.name() == name)
    }

    /// The nanoseconds in one unit of a Unix time.
    fn unix_unit(self) -> Option<i64> {
        match self {
            Self::Seconds => Some(1_000_000_000),
            Self::Milliseconds => Some(1_000_000),
            Self::Microseconds => Some(1_000),
            Self::Nanoseconds => Some(1),
            _ => None,
        }
    }

    /// Whether the text is a date in this notation, and has the size that such dates usually have.
    pub(crate) fn is_usual(self, text: &str) -> bool {
        let Ok(number) = text.parse::<f64>() else { return false };
        let is_in_range = match self.unix_unit() {
            Some(unit) => USUAL_UNIX_SECONDS.contains(&(number * unit as f64 / 1e9)),
            None => self != Self::ShortDay || text.len() == 6,
        };
        is_in_range && self.parse(text).is_some()
    }

    pub(crate) fn parse(self, text: &str) -> Option<ParsedDate> {
        let number: f64 = text.parse().ok().filter(|number: &f64| number.is_finite())?;
        let whole = (number.fract() == 0.0).then_some(number as i64);

        let day = |year: i64, month: i64, day: i64| {
            let is_likely = LIKELY_YEARS.contains(&year);
            date(year as i32, month as i32, day as i32).filter(|_| is_likely).map(DateTime::from)
        };
        let local = match self {
            Self::Packed => {
                let packed = whole?;
                let digits_of_time = packed.checked_ilog10()?.checked_sub(7)?;
                if ![0, 2, 4, 6].contains(&digits_of_time) {
                    return None;
                }
                let packed = packed * 10_i64.pow(6 - digits_of_time);
                let days = packed / 1_000_000;
                let clock = packed % 1_000_000;
                let midnight = day(days / 10_000, days / 100 % 100, days % 100)?;
                midnight.date().to_datetime(time::unpack(clock, true)?)
            }
            Self::YearMonth => day(whole? / 100, whole? % 100, 1)?,
            Self::YearQuarter => day(whole? / 10, 3 * (whole? % 10) - 2, 1)?,
            Self::ShortDay => {
                let packed = whole.filter(|packed| (0..1_000_000).contains(packed))?;
                let year = with_century((packed / 10_000) as i32);
                day(year.into(), packed / 100 % 100, packed % 100)?
            }
            Self::Serial if USUAL_SERIAL_DAYS.contains(&number) => {
                let step = if text.len() > LONGEST_TO_THE_SECOND { 1e-3 } else { 1.0 };
                let seconds = (number * SECONDS_IN_DAY / step).round() * step;
                let elapsed = SignedDuration::from_millis((seconds * 1e3).round() as i64);
                DateTime::from(Date::constant(1899, 12, 30)).checked_add(elapsed).ok()?
            }
            Self::Serial => return None,
            // A year in a footnote is not a moment of the first day of 1970.
            _ if self.unix_unit().is_some() && (1.0..SECONDS_IN_DAY).contains(&number) => {
                return None;
            }
            Self::Seconds | Self::Milliseconds | Self::Microseconds | Self::Nanoseconds => {
                let unit = self.unix_unit()?;
                let nanoseconds = match text.parse::<i64>() {
                    Ok(exact) => exact.checked_mul(unit)?,
                    Err(_) => ((number * unit as f64 / 1e3).round() as i64).checked_mul(1000)?,
                };
                DateTime::from(EPOCH).checked_add(SignedDuration::from_nanos(nanoseconds)).ok()?
            }
            Self::Year => day(whole?, 1, 1)?,
            Self::YearPointMonth => {
                let month = 100.0 * number.fract();
                let is_whole = (month - month.round()).abs() < 1e-6;
                day(number as i64, month.round() as i64, 1).filter(|_| is_whole)?
            }
            Self::YearFraction => {
                let month = 12.0 * number.fract();
                let is_whole = (month - month.round()).abs() < ROUNDING_IN_MONTHS;
                day(number as i64, month.round() as i64 + 1, 1).filter(|_| is_whole)?
            }
        };
        let stamp = Stamp::new(local, self.unix_unit().map(|_| 0));
        Some(ParsedDate { stamp, months: 0, lacks_century: self == Self::ShortDay })
    }
}
