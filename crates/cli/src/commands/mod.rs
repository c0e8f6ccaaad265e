//! One module for each command.

mod anomalies;
mod backtest;
mod biplot;
mod catalogue;
mod compare;
mod evaluate;
mod filter;
mod fit;
mod forecast;
mod impulse;
mod inspect;
mod invertibility;
mod moments;
mod report;

mod simulate;
mod update;

use clap::{CommandFactory, Subcommand};

use crate::failure::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Estimates, standard errors, diagnostics and next period's volatility
    Fit(fit::Arguments),
    /// The predicted mean and volatility and the residual of each observation, as CSV
    Filter(filter::Arguments),
    /// The mean, volatility, value at risk and expected shortfall of each coming period
    Forecast(forecast::Arguments),
    /// Rolling out-of-sample value at risk and expected shortfall, and their tests
    Backtest(backtest::Arguments),
    /// The same tests, of forecasts that were made elsewhere
    Evaluate(evaluate::Arguments),
    /// Continues a saved fit with new observations, and prints each next forecast at once
    Update(update::Arguments),
    /// One self-contained HTML page
    Report(report::Arguments),
    /// Responses of covariances or levels to a shock, as CSV
    Impulse(impulse::Arguments),
    /// Dates and assets that stand apart in the predicted covariance
    Anomalies(anomalies::Arguments),
    /// The assets among the principal components of one date's predicted covariance, as CSV
    Biplot(biplot::Arguments),
    /// The contraction of an EGAS filter over a grid of alpha and beta, as CSV
    Invertibility(invertibility::Arguments),
    /// Returns drawn from a model, as CSV
    Simulate(simulate::Arguments),
    /// Several models, ranked by BIC
    Compare(compare::Arguments),
    /// The variance, kurtosis and autocorrelations that a model implies
    Moments(moments::Arguments),
    /// How a file is read: its table, its dates and the role of each column
    Inspect(inspect::Arguments),
    /// The models and their options
    Models(catalogue::Arguments),
    /// A script that completes this command in a shell
    #[command(after_help = "Example:\n  scorevol completions bash > scorevol.bash")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Fit(arguments) => arguments.run(),
            Self::Filter(arguments) => arguments.run(),
            Self::Forecast(arguments) => arguments.run(),
            Self::Backtest(arguments) => arguments.run(),
            Self::Evaluate(arguments) => arguments.run(),
            Self::Update(arguments) => arguments.run(),
            Self::Report(arguments) => arguments.run(),
            Self::Impulse(arguments) => arguments.run(),
            Self::Anomalies(arguments) => arguments.run(),
            Self::Biplot(arguments) => arguments.run(),
            Self::Invertibility(arguments) => arguments.run(),
            Self::Simulate(arguments) => arguments.run(),
            Self::Compare(arguments) => arguments.run(),
            Self::Moments(arguments) => arguments.run(),
            Self::Inspect(arguments) => arguments.run(),
            Self::Models(arguments) => arguments.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "scorevol", &mut script);
                crate::output::print(String::from_utf8_lossy(&script))
            }
        }
    }
}
