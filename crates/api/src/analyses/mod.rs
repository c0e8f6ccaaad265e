//! What can be computed from a fit. Each analysis is a request, and gives an [`Answer`].

mod analysis;
mod anomalies;
mod curves;
mod filter;
mod forecast;
mod forecast_text;
mod hypotheses;
mod impulse;
mod invertibility;
mod likelihood;
mod moments;
mod simulate;
mod summary;

use models::{Error, Result};
use serde_json::Value;

use crate::answer::Answer;
use crate::fitted::Fitted;
use crate::options::from_json;

pub use analysis::Analysis;
pub use hypotheses::Restriction;
pub use summary::{Summary, TestedFit};

macro_rules! analyses {
    ($($name:literal => $module:ident::$request:ident,)*) => {
        $(pub use $module::$request;)*

        /// Runs an analysis by its name, with a JSON object of its options.
        pub fn run(name: &str, options: Value, fitted: &Fitted) -> Result<Answer> {
            let answer = match name {
                $($name => from_json::<$request>(options)?.run(fitted),)*
                _ => Err(Error::Usage(format!("there is no analysis \"{name}\""))),
            };
            answer.map_err(|error| fitted.locate(error))
        }
    };
}

analyses! {
    "anomalies" => anomalies::Anomalies,
    "biplot" => anomalies::Biplot,
    "correlations" => filter::Correlations,
    "covariances" => filter::Covariances,
    "diagnostics" => hypotheses::Diagnostics,
    "filter" => filter::Filter,
    "forecast" => forecast::Forecast,
    "hessian" => likelihood::Hessian,
    "impulse" => impulse::Impulse,
    "in_sample" => hypotheses::InSample,
    "invertibility" => invertibility::Invertibility,
    "log_likelihoods" => likelihood::LogLikelihoods,
    "moments" => moments::Moments,
    "news_impact" => curves::NewsImpact,
    "quantile_pairs" => curves::QuantilePairs,
    "scores" => likelihood::Scores,
    "simulate" => simulate::Simulate,
    "simulate_ahead" => simulate::SimulateAhead,
    "simulate_paths" => simulate::SimulatePaths,
    "spillover_bootstrap" => hypotheses::SpilloverBootstrap,
    "spillover_test" => hypotheses::SpilloverTest,
    "wald" => hypotheses::Wald,
}
