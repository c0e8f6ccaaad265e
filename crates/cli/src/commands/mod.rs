//! One module for each command.

mod catalogue;
mod compare;
mod filter;
mod fit;
mod moments;
mod simulate;

use clap::{CommandFactory, Subcommand};

use crate::failure::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Estimates, standard errors, diagnostics and next period's volatility
    Fit(fit::Arguments),
    /// The predicted mean and volatility and the residual of each observation, as CSV
    Filter(filter::Arguments),
    /// Returns drawn from a model, as CSV
    Simulate(simulate::Arguments),
    /// Several models, ranked by BIC
    Compare(compare::Arguments),
    /// The variance, kurtosis and autocorrelations that a model implies
    Moments(moments::Arguments),
    /// The models and their options
    Models(catalogue::Arguments),
    /// A script that completes this command in a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Fit(arguments) => arguments.run(),
            Self::Filter(arguments) => arguments.run(),
            Self::Simulate(arguments) => arguments.run(),
            Self::Compare(arguments) => arguments.run(),
            Self::Moments(arguments) => arguments.run(),
            Self::Models(arguments) => arguments.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "scorevol", &mut script);
                crate::output::print(String::from_utf8_lossy(&script))
            }
        }
    }
}
