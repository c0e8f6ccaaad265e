//! The Basel Committee's traffic light.

use statrs::function::beta::checked_beta_reg;

use crate::{Error, hits};

/// The yellow zone begins where at most so many hits have this probability, by the Basel
/// Committee's rule.
const YELLOW_FROM: f64 = 0.95;
/// The probability at which the red zone begins.
const RED_FROM: f64 = 0.9999;

/// A zone of the Basel Committee's traffic light. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Zone {
    /// The probability of at most this many hits is below 95%.
    Green,
    /// The probability of at most this many hits is from 95% to below 99.99%.
    Yellow,
    /// The probability of at most this many hits is 99.99% or more.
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
    Ok(if at_most < YELLOW_FROM || count == 0 {
        Zone::Green
    } else if at_most < RED_FROM {
        Zone::Yellow
    } else {
        Zone::Red
    })
}

/// The earliest run of `days` days that has the most hits, or `None` if there are fewer days in
/// all.
pub fn worst_stretch(hits: &[bool], days: usize) -> Option<std::ops::Range<usize>> {
    let mut count = hits.get(..days)?.iter().filter(|&&hit| hit).count();
    let mut most = count;
    let mut end = days;
    for t in days..hits.len() {
        count = count + usize::from(hits[t]) - usize::from(hits[t - days]);
        if count > most {
            most = count;
            end = t + 1;
        }
    }
    Some(end - days..end)
}
