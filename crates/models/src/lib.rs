#![doc = include_str!("../README.md")]

// Each module imports only those above it.
mod error;

mod affine;
mod cancel;
mod files;
mod limits;
mod spelling;
mod table;
mod warning;

mod spec;

mod data;

mod process;

mod fitting;

mod catalogue;

mod analysis;

mod fit;

mod arch;

pub mod custom;

pub use analysis::{
    Anomaly, Backtest, BacktestRanking, Backtested, Biplot, Bootstrap, Contribution, Day,
    Evaluation, Forecast, ForecastStep, Impulse, Moment, Moments, Prospects, Simulation,
    compare_backtests, compare_backtests_by, ellipsoid_anomalies,
};
pub use cancel::Cancel;
pub use catalogue::Kind;
pub use catalogue::names::*;
pub use data::{Data, Input, Series, Suspect, Suspicion, Treatment, samples};
pub use error::{Error, Result};
pub use estimation::hypothesis::{Test, autocorrelations};
pub use estimation::{Covariance, Estimate, Estimates, Matrix};
pub use fit::{Feed, Fit, LikelihoodRatio, Live, Ranking, Taken, compare};
pub use fitting::{ModelParameter, Role};
pub use risk::Zone;
pub use spec::{
    Dist, Form, Gaps, Lags, Leverage, Loss, Mean, Model, ModelOption, OptionType, Period, Scaling,
    ShortRun, Start, Tails,
};
pub use spelling::{Spelling, spell};
pub use table::{Diagnostic, Table};
pub use warning::WarningCode;

/// What the front ends share with this crate. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arch::{Ahead, Origins, Replay, autoregression, gamma_tail, unit_law};
    pub use crate::files::write_whole;
    pub use crate::spec::{Conventions, OtherEquation};
    pub use crate::table::{supported, test_json};
    pub use autodiff::Formula;
    pub use dists::{Law, Residual, Scale};
    pub use estimation::internal::{p_value, significant};
    pub use risk::{independence, kupiec};
}
