//! The date or time of a row.

use std::cmp::Ordering;
use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Weekday};

/// The date of a row, with its time of day if the file has several rows a day.
///
/// It prints as `2024-10-28` or `2024-10-28T16:00:00`, in the time that the file wrote. Days are
/// ordered by that date, so that markets in different zones line up, and times by the instant.
#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    pub(crate) local: DateTime,
    /// The offset from UTC. It is in minutes, which keeps a million stamps small.
    pub(crate) offset: Option<i16>,
    /// Whether the stamp stands for its whole day.
    pub(crate) is_day: bool,
}

impl Stamp {
    pub(crate) fn new(local: impl Into<DateTime>, offset: Option<i32>) -> Self {
        Self {
            local: local.into(),
            offset: offset.map(|seconds| (seconds / 60) as i16),
            is_day: false,
        }
    }

    /// A stamp that comes from elsewhere than a file. The offset is in seconds ahead of UTC.
    #[doc(hidden)]
    #[inline]
    pub fn from_parts(local: DateTime, offset: Option<i32>, has_time: bool) -> Self {
        Self { is_day: !has_time, ..Self::new(local, offset) }
    }

    /// The date and the time on the local clock.
    #[doc(hidden)]
    #[inline]
    pub fn local(&self) -> DateTime {
        self.local
    }

    /// Whether the time of day matters.
    pub fn has_time(&self) -> bool {
        !self.is_day
    }

    /// The seconds by which the time is ahead of UTC, if the file says so.
    pub fn offset(&self) -> Option<i32> {
        self.offset.map(|minutes| 60 * i32::from(minutes))
    }

    /// Whether the date is a Saturday or a Sunday.
    #[inline]
    pub fn is_weekend(&self) -> bool {
        matches!(self.local.weekday(), Weekday::Saturday | Weekday::Sunday)
    }

    /// The file's date and time in ISO 8601 form: always with the time, and with the offset if
    /// there is one.
    pub fn to_iso(&self) -> String {
        let Some(offset) = self.offset else { return self.local.to_string() };
        let sign = if offset < 0 { '-' } else { '+' };
        let minutes = offset.abs();
        format!("{}{sign}{:02}:{:02}", self.local, minutes / 60, minutes % 60)
    }

    /// The time since 1970, by which stamps are ordered.
    pub(crate) fn key(&self) -> SignedDuration {
        if self.is_day {
            return self.local.date().duration_since(EPOCH);
        }
        let offset = SignedDuration::from_mins(self.offset.unwrap_or(0).into());
        self.local.duration_since(EPOCH.into()) - offset
    }
}

pub(crate) const EPOCH: Date = Date::constant(1970, 1, 1);

impl Ord for Stamp {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.is_day, other.is_day) {
            (true, true) => self.local.date().cmp(&other.local.date()),
            (false, false) if self.offset == other.offset => self.local.cmp(&other.local),
            _ => self.key().cmp(&other.key()),
        }
    }
}

impl PartialOrd for Stamp {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Stamp {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Stamp {}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_day { self.local.date().fmt(f) } else { self.local.fmt(f) }
    }
}
