//! What is done with a model at its estimates: forecasts, backtests, moments, responses and anomalies.

mod ahead;
mod anomalies;
mod backtest;
mod curves;
mod evaluation;
mod fitted;
mod forecast;
mod impulse;
mod losses;
mod moments;
mod paths;
mod ranking;
mod simulate;
mod spillover;
mod tally;

pub use anomalies::{Anomaly, Biplot};
pub use backtest::Backtest;
pub use evaluation::{Backtested, Day, Loss};
pub(crate) use fitted::Fitted;
pub(crate) use forecast::check_forecast;
pub use forecast::{Forecast, ForecastStep, Prospects};
pub use impulse::Impulse;
pub use moments::{Moment, Moments};
pub(crate) use ranking::check_comparable;
pub use ranking::{BacktestRanking, compare_backtests};
pub use simulate::Simulation;
pub use spillover::Bootstrap;
pub(crate) use spillover::check_bootstrap;
