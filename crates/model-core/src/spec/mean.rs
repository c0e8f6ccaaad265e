//! The choice of the mean.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::lags::Lags;
use crate::error::Error;

/// The equation of the mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Mean {
    /// `mu`.
    Constant,
    /// No mean.
    Zero,
    /// Autoregressive and moving-average lags.
    Arma(usize, usize),
    /// `mu` plus `premium` times the volatility.
    InMean,
    /// A level that the score moves as a random walk, from `mu`, with gain `kappa`.
    Level,
    /// A stationary score-driven level, with own lags and lags of the score.
    StationaryLevel(usize, usize),
    /// A robust running mean.
    Recursive,
    /// `mu` plus `premium` times the variance.
    InVariance,
    /// `mu` plus `premium` times the logarithm of the variance.
    InLogVariance,
    /// A regression on the observations at these lags. The first rows are left out of the likelihood.
    Ar(Lags),
    /// A regression on the means of the latest observations, over each of these lengths (Corsi, 2009).
    Har(Lags),
}

/// How a mean moves, apart from any regression or premium. Unlike [`Mean`], other crates can match it exhaustively.
#[derive(Clone, Copy)]
pub enum MeanDynamics {
    Constant,
    Zero,
    Arma(usize, usize),
    Level,
    StationaryLevel(usize, usize),
    Recursive,
}

impl Mean {
    #[doc(hidden)]
    pub fn dynamics(self) -> MeanDynamics {
        match self {
            Self::Zero => MeanDynamics::Zero,
            Self::Arma(p, q) => MeanDynamics::Arma(p, q),
            Self::Level => MeanDynamics::Level,
            Self::StationaryLevel(p, q) => MeanDynamics::StationaryLevel(p, q),
            Self::Recursive => MeanDynamics::Recursive,
            Self::Constant
            | Self::InMean
            | Self::InVariance
            | Self::InLogVariance
            | Self::Ar(_)
            | Self::Har(_) => MeanDynamics::Constant,
        }
    }

    /// Whether it models a moving level, so that the data are taken as they are.
    pub fn is_level(self) -> bool {
        matches!(self, Self::Level | Self::StationaryLevel(..))
    }
}

impl fmt::Display for Mean {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Constant => write!(f, "constant"),
            Self::Zero => write!(f, "zero"),
            Self::Arma(p, q) => write!(f, "arma:{p},{q}"),
            Self::InMean => write!(f, "in-mean"),
            Self::Level => write!(f, "level"),
            Self::StationaryLevel(p, q) => write!(f, "level:{p},{q}"),
            Self::Recursive => write!(f, "recursive"),
            Self::InVariance => write!(f, "in-mean:variance"),
            Self::InLogVariance => write!(f, "in-mean:log"),
            Self::Ar(lags) => write!(f, "ar:{lags}"),
            Self::Har(lags) => write!(f, "har:{lags}"),
        }
    }
}

impl FromStr for Mean {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.to_ascii_lowercase();
        let orders = |prefix: &str| {
            let (p, q) = lower.strip_prefix(prefix)?.split_once(',')?;
            p.trim().parse().ok().zip(q.trim().parse().ok())
        };
        match lower.split_once(':') {
            Some(("ar", lags)) => return lags.parse().map(Self::Ar),
            Some(("har", lags)) => return lags.parse().map(Self::Har),
            _ => {}
        }
        let premiums = [Self::InMean, Self::InVariance, Self::InLogVariance];
        let plain = [Self::Constant, Self::Zero, Self::Level, Self::Recursive];
        (plain.into_iter().chain(premiums).find(|mean| mean.to_string() == lower))
            .or(orders("arma:").map(|(p, q)| Self::Arma(p, q)))
            .or(orders("level:").map(|(p, q)| Self::StationaryLevel(p, q)))
            .ok_or_else(|| {
                let names = "constant, zero, arma:P,Q, ar:LAGS, har:LAGS, in-mean, in-mean:variance, \
                             in-mean:log, level, level:P,Q, recursive";
                Error::Usage(format!("there is no mean \"{text}\". Choose from: {names}"))
            })
    }
}

impl From<Mean> for String {
    fn from(mean: Mean) -> Self {
        mean.to_string()
    }
}

impl TryFrom<String> for Mean {
    type Error = Error;
    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
