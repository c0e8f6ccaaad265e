//! A set of lags.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result, limits};

/// Distinct lags, such as 1, 5 and 22. It parses from that list, and prints as it.
///
/// ```
/// use models::{Lags, Mean};
/// assert_eq!(Mean::Har(Lags::new(&[22, 1, 5])?), "har:1,5,22".parse()?);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Lags {
    /// A bit for each lag, so that a [`Mean`](super::Mean) can be copied.
    bits: [u64; limits::DISTANT_LAG / 64 + 1],
}

impl Lags {
    /// From 1 to 100 lags, each from 1 to 366, in any order.
    pub fn new(lags: &[usize]) -> Result<Self> {
        limits::check("the number of lags", lags.len(), 1, limits::TERMS)?;
        let mut set = Self { bits: Default::default() };
        for &lag in lags {
            limits::check("a lag", lag, 1, limits::DISTANT_LAG)?;
            if set.has(lag) {
                return Err(Error::Usage(format!("the lag {lag} is given twice")));
            }
            set.bits[lag / 64] |= 1 << (lag % 64);
        }
        Ok(set)
    }

    fn has(self, lag: usize) -> bool {
        self.bits[lag / 64] >> (lag % 64) & 1 == 1
    }

    /// The lags, in rising order.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        (1..=limits::DISTANT_LAG).filter(move |&lag| self.has(lag))
    }
}

impl fmt::Display for Lags {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.iter().map(|lag| lag.to_string()).collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Lags {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        let lags: Option<Vec<usize>> = text.split(',').map(|lag| lag.trim().parse().ok()).collect();
        Self::new(&lags.ok_or_else(|| {
            Error::Usage(format!("lags are whole numbers, such as 1,5,22, not \"{text}\""))
        })?)
    }
}

impl From<Lags> for String {
    fn from(lags: Lags) -> Self {
        lags.to_string()
    }
}

impl TryFrom<String> for Lags {
    type Error = Error;
    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}
