#![doc = include_str!("../README.md")]

mod affine;
mod data;
mod declare;
mod error;
mod family;
mod files;
mod fit;
mod limits;
mod model;
mod one;
mod process;
mod risk;
mod several;
#[cfg(test)]
mod testing;

pub use data::{Data, Input, Series, samples};
pub use error::{Error, Result};
pub use estimation::hypothesis::{Test, autocorrelations};
pub use estimation::risk::Zone;
pub use estimation::{Covariance, Estimate, Estimates, Matrix};
pub use fit::{Diagnostic, Fit, Live, Ranking, Table, compare};
pub use model::{
    Aparch, Bekk, BetaTEgarch, BetaTGarch, Ccc, Cdcc, Dcc, Dist, Egarch, Egas, Ewma, Form,
    FullFactor, Gaps, Garch, GasFactor, Gjr, Kind, Leverage, Mean, Model, Ogarch, Rsdc, Scaling,
    ScoreFactor, ShortRun, Start, Sv, TLocation, Vcc, Vech,
};
pub use one::{Moment, Moments};
pub use risk::{Backtest, Backtested, Day, Forecast, ForecastStep, Loss, Prospects};
pub use several::{Anomaly, Biplot, Bootstrap, Impulse};

/// What the command line shares with this crate. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::files::write_whole;
    pub use estimation::internal::{p_value, significant};
}
