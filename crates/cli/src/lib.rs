#![doc = include_str!("../README.md")]

mod args;
mod batch;
mod commands;
mod failure;
mod fitting;
mod input;
mod options;
mod output;

use std::ffi::OsString;
use std::io::Write;

use clap::{CommandFactory, FromArgMatches, Parser};
use scorevol_api::threads;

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
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=threads::MOST as i64))]
    threads: Option<u16>,
}

fn execute(cli: Cli) -> Result {
    match cli.threads {
        Some(count) => threads::run_on(count.into(), || cli.command.run())?,
        None => cli.command.run(),
    }
}

/// An option's value may be a negative number, so that a wrong one gets the library's own refusal.
fn parse(arguments: impl IntoIterator<Item = OsString>) -> clap::error::Result<Cli> {
    let allow_negative = |arg: clap::Arg| {
        let is_valued_option = arg.get_action().takes_values() && !arg.is_positional();
        if is_valued_option { arg.allow_negative_numbers(true) } else { arg }
    };
    let command = Cli::command().mut_subcommands(|command| command.mut_args(allow_negative));
    Cli::from_arg_matches(&command.try_get_matches_from(arguments)?)
}

/// Runs the command line, and returns its exit status: 0, 1 for unusable data or 2 for wrong usage.
///
/// The first argument is the program's name. Output goes to the standard streams of the process.
///
/// ```
/// assert_eq!(scorevol::run(["scorevol", "fit", "--model", "garch", "--threads", "1"]), 0);
/// assert_eq!(scorevol::run(["scorevol", "fit", "--model", "nonesuch"]), 2);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let status = match parse(arguments.into_iter().map(Into::into)).map(execute) {
        Ok(Ok(()) | Err(Failure::ClosedPipe)) => 0,
        Ok(Err(Failure::Reported)) => 1,
        Ok(Err(Failure::Data(text))) => {
            output::tell("error", text);
            1
        }
        Ok(Err(Failure::Usage(text))) => {
            output::tell("error", text);
            2
        }
        // The help and the version come this way too.
        Err(message) => {
            _ = message.print();
            if message.use_stderr() { 2 } else { 0 }
        }
    };
    // A host program may never flush what Rust has buffered.
    _ = std::io::stdout().flush();
    status
}
