//! The project's chores: `cargo xtask --help`.

mod benchmark;
mod calibration;
mod invariants;
mod plain_bekk;
mod referee;
mod shared;
mod study;
mod sweep;
mod test;
mod windows;

use std::path::{Path, PathBuf};

use clap::Parser;

/// Studies and benchmarks
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Runs the tests. Those of Python get an environment under target/
    Test {
        /// Only the tests of this language
        only: Option<test::Language>,
    },
    /// Regenerates a paper's tables
    Study(study::Arguments),
    /// Joins the files of a sharded study into the result of a single run
    Merge {
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        output: study::Output,
    },
    /// Times fits against arch and scivol, which it installs under target/
    BenchPeers {
        /// The benchmarks to run. The default is all but `large` and `python`
        benchmarks: Vec<benchmark::Benchmark>,
    },
    /// Counts the short windows of real prices on which the best known maximum is reached
    Windows,
    /// Backtests every one-series model on every real series, and looks for absurd forecasts
    Sweep(sweep::Arguments),
    /// Checks the default search against the exhaustive one, on random windows
    Referee(referee::Arguments),
    /// Checks rules that need no reference value, on random models, options, windows and missing values
    Invariants(invariants::Arguments),
    /// Simulates the sizes of tests, and the coverage of intervals
    Calibration {
        /// Only this table
        only: Option<calibration::Section>,
    },
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Test { only } => test::run(only),
        Task::Study(arguments) => arguments.run(),
        Task::Merge { files, output } => study::merge(&files, &output),
        Task::BenchPeers { benchmarks } => benchmark::run(&benchmarks),
        Task::Windows => windows::run(),
        Task::Sweep(arguments) => arguments.run(),
        Task::Referee(arguments) => arguments.run(),
        Task::Invariants(arguments) => arguments.run(),
        Task::Calibration { only } => calibration::run(only),
    }
}
