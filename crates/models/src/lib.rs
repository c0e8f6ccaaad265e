#![doc = include_str!("../README.md")]

// Each module imports only the modules above it.
mod files;

mod model;

mod catalogue;

mod spelling;

mod analysis;

mod fit;

mod arch;
pub mod custom;

pub use analysis::{
    Anomaly, Backtest, BacktestRanking, BacktestResult, Biplot, Bootstrap, Contribution, Day,
    Evaluation, Forecast, ForecastResult, ForecastStep, Impulse, Loss, Moment, Moments, Simulation,
    Tails, compare_backtests, compare_backtests_by, ellipsoid_anomalies,
};
pub use analysis::{BacktestResult as Backtested, ForecastResult as Prospects};
pub use catalogue::Kind;
pub use catalogue::names::*;
pub use estimation::hypothesis::{Test, autocorrelations};
pub use estimation::{Covariance, Estimate, Estimates, Matrix};
pub use fit::{Feed, Fit, LikelihoodRatio, Live, Ranking, Taken, compare};
pub use model::Model;
pub use model_core::cancel::Cancel;
pub use model_core::data::{Data, Input, Series, Suspect, Suspicion, Treatment, samples};
pub use model_core::error::{Error, Result};
pub use model_core::fitting::{ModelParameter, Role};
pub use model_core::spec::{
    Dist, Form, Gaps, Lags, Leverage, Mean, ModelOption, OptionType, Period, Scaling, ShortRun,
    Start,
};
pub use model_core::table::{Diagnostic, Table};
pub use model_core::warning::WarningCode;
pub use risk::Zone;
pub use spelling::{Spelling, spell};

/// What the front ends share with this crate. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arch::{Ahead, Origins, Replay, autoregression, gamma_tail, unit_distribution};
    pub use crate::files::write_whole;
    pub use autodiff::Formula;
    pub use dists::{Distribution, Law, Residual, Scale};
    pub use estimation::internal::{p_value, significant};
    pub use model_core::spec::{Conventions, OtherEquation};
    pub use model_core::table::{supported, test_json};
    pub use risk::{independence, kupiec};
}
