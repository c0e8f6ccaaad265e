//! The value of each option that a user leaves out, in every front end.

use models::Kind;
use serde_json::{Value, json};

macro_rules! defaults {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*

        /// Every default under the name of its constant, for front ends in other languages.
        pub fn all() -> Value {
            json!({$(stringify!($name): $name),*})
        }
    };
}

defaults! {
    /// The model, unless an analysis needs another.
    MODEL: Kind = Kind::BetaTEgarch;
    /// The probability of a loss beyond the value at risk.
    LEVEL: f64 = 0.01;
    /// The seed of anything that is random.
    SEED: u64 = 1;
    /// The periods of a forecast, and of each loss in a backtest.
    HORIZON: usize = 1;
    /// Where the distribution of the innovations comes from.
    TAILS: models::Tails = models::Tails::Law;
    /// The observations in each fit of a backtest: about four years of daily data.
    WINDOW: usize = 1000;
    /// The observations between two fits of a backtest: about a month.
    REFIT_EVERY: usize = 25;
    /// The periods of the forecast in a report.
    REPORT_HORIZON: usize = 20;
    /// The observations of a simulated sample.
    SIMULATED_LENGTH: usize = 1000;
    /// The power of the absolute errors whose autocorrelations are wanted.
    MOMENTS_POWER: f64 = 2.0;
    /// The number of those autocorrelations.
    MOMENTS_LAGS: usize = 10;
    /// The periods of an impulse response.
    IMPULSE_HORIZON: usize = 50;
    /// The shock of an impulse response, in standard deviations.
    IMPULSE_SIZE: f64 = -3.0;
    /// The lowest score that counts as an anomaly.
    ANOMALY_THRESHOLD: f64 = 4.0;
    /// The number of values of each parameter in a map of invertibility.
    INVERTIBILITY_GRID: u16 = 20;
    /// The points of a QQ plot.
    QUANTILE_PAIRS: usize = 200;
}
