#![doc = include_str!("../README.md")]

mod data;
mod error;
mod family;
mod fit;
pub mod limits;
mod model;
mod one;
mod process;
#[cfg(test)]
mod testing;

pub use data::{Data, Input, Series, samples};
pub use error::{Error, Result};
pub use estimation::hypothesis::Test;
pub use estimation::{Covariance, Estimate, Estimates, Matrix, significant};
pub use fit::{Diagnostic, Fit, Live, Ranking, Table, compare};
pub use model::{
    Aparch, BetaTEgarch, BetaTGarch, Dist, Egarch, Ewma, Gaps, Garch, Gjr, Kind, Leverage, Mean,
    Model, ShortRun, Start, Sv,
};
pub use one::{Moment, Moments};
