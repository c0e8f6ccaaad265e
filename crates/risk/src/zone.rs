//! The Basel Committee's traffic light.

use statrs::function::beta::checked_beta_reg;

use crate::{Error, hits};

/// A zone of the Basel Committee's traffic light. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Zone {
    /// So few hits, or fewer, have a probability below 95%.
    Green,
    /// That probability is below 99.99%.
    Yellow,
    /// There are more hits.
    Red,
}

impl std::fmt::Display for Zone {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        })
    }
}

/// The zone of these hits.
pub fn traffic_light(hits: &[bool], level: f64) -> Result<Zone, Error> {
    hits::check(hits, level)?;
    let count = hits.iter().filter(|&&hit| hit).count();
    let misses = (hits.len() - count) as f64;
    let at_most = checked_beta_reg(misses, count as f64 + 1.0, 1.0 - level).unwrap_or(1.0);
    Ok(if at_most < 0.95 || count == 0 {
        Zone::Green
    } else if at_most < 0.9999 {
        Zone::Yellow
    } else {
        Zone::Red
    })
}

/// The earliest run of so many days with the most hits, unless there are fewer days.
pub fn worst_stretch(hits: &[bool], days: usize) -> Option<std::ops::Range<usize>> {
    let mut count = hits.get(..days)?.iter().filter(|&&hit| hit).count();
    let (mut most, mut end) = (count, days);
    for t in days..hits.len() {
        count = count + usize::from(hits[t]) - usize::from(hits[t - days]);
        if count > most {
            (most, end) = (count, t + 1);
        }
    }
    Some(end - days..end)
}
