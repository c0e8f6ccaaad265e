//! The ends of a range of dates.

use std::cmp::Ordering;

use crate::Options;
use crate::cell::numeric_date::NumericDate;
use crate::cell::stamp::Stamp;
use crate::cell::written::{self, ParsedDate};

/// A year, a quarter, a month, a day or an instant, such as a user gives to limit a sample.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    start: Stamp,
    length: Length,
}

#[derive(Clone, Copy, Debug)]
enum Length {
    Instant,
    Day,
    Months(i8),
}

impl Period {
    /// Reads `2020`, `2020-Q1`, `2020-01`, `2020-01-31`, a time, or a date in the options' format.
    pub fn parse(text: &str, options: &Options) -> Option<Self> {
        let text = text.trim();
        let counted = |count: NumericDate, months| {
            count.parse(text).map(|date| ParsedDate { months, ..date })
        };
        let ParsedDate { stamp, months, .. } = (options.date_format.as_ref())
            .and_then(|format| written::parse_format(format, text))
            .or_else(|| written::parse_alone(text, None))
            .or_else(|| counted(NumericDate::Year, 12))
            .or_else(|| counted(NumericDate::YearMonth, 1))?;
        let length = match months {
            0 if text.contains(':') || stamp.local != stamp.local.start_of_day() => Length::Instant,
            0 => Length::Day,
            _ => Length::Months(months),
        };
        Some(Self { start: stamp, length })
    }

    /// Whether a stamp is before the period, within it or after it.
    pub fn place(&self, stamp: &Stamp) -> Ordering {
        let start = self.start.local;
        let local = stamp.local;
        match self.length {
            Length::Instant if self.start.offset.is_some() && stamp.offset.is_some() => {
                Stamp { is_day: false, ..*stamp }.cmp(&self.start)
            }
            Length::Instant => local.cmp(&start),
            Length::Day => local.date().cmp(&start.date()),
            Length::Months(months) => {
                let years = i32::from(local.year() - start.year());
                let elapsed = 12 * years + i32::from(local.month() - start.month());
                elapsed.div_euclid(months.into()).cmp(&0)
            }
        }
    }
}
