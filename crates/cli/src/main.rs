//! The `scorevol` command line. Everything that it computes comes from the `models` crate.

mod args;
mod commands;
mod failure;
mod fitting;
mod input;
mod json;
mod output;
mod report;

use std::process::ExitCode;

use clap::Parser;

use failure::{Failure, Result};

const EXAMPLES: &str = "\
Examples:
  scorevol fit
  scorevol fit --model gjr --dist t --column JPY
  scorevol fit --model dcc --column USD --column GBP
  scorevol compare --column GBP
  scorevol forecast --horizon 10
  scorevol backtest --window 5000 --refit-every 50
  scorevol simulate --model garch --set omega=0.05 --set alpha1=0.1 --set beta1=0.85 --length 5

Without a file, the commands use the built-in euro exchange rates.";

/// Score-driven and GARCH-type models of volatility, correlation and level
#[derive(Parser)]
#[command(name = "scorevol", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Threads to use. Results are the same for any number [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

fn run(cli: Cli) -> Result {
    if let Some(threads) = cli.threads {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .use_current_thread()
            .build_global();
        pool.map_err(|error| Failure::Usage(format!("cannot start {threads} threads: {error}")))?;
    }
    cli.command.run()
}

fn main() -> ExitCode {
    let (status, text) = match run(Cli::parse()) {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(Failure::Data(text)) => (1, text),
        Err(Failure::Usage(text)) => (2, text),
    };
    output::tell("error", text);
    ExitCode::from(status)
}
