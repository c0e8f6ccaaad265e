#![doc = include_str!("../README.md")]

mod data;
mod declare;
mod error;
mod family;
mod fit;
pub mod limits;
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
pub use estimation::{Covariance, Estimate, Estimates, Matrix, significant};
pub use fit::{Diagnostic, Fit, Live, Ranking, Table, compare};
pub use model::{
    Aparch, Bekk, BetaTEgarch, BetaTGarch, Ccc, Cdcc, Dcc, Dist, Egarch, Egas, Ewma, Form,
    FullFactor, Gaps, Garch, GasFactor, Gjr, Kind, Leverage, Mean, Model, Ogarch, Rsdc, Scaling,
    ScoreFactor, ShortRun, Start, Sv, TLocation, Vcc, Vech,
};
pub use one::{Moment, Moments};
pub use risk::{Backtest, Backtested, Day, Forecast, ForecastStep, Prospects};
pub use several::{Anomaly, Biplot, Impulse};
