//! Benchmarks. Each takes its sides in turns, and keeps the best time of each, since other work on the
//! machine only ever adds time.

mod backtest;
mod bare;
mod columns;
mod corpus;
mod gaps;
mod large;
mod more_models;
mod others;
mod package;
mod peers;
mod samples;
mod timing;

use anyhow::Result;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Benchmark {
    /// Five models on twelve real series, each at three lengths, against scivol and arch
    Corpus,
    /// APARCH and DCC against the peers that have them
    Others,
    /// A backtest with daily refits, against a loop over arch
    Backtest,
    /// A fit with gaps, against one without
    Gaps,
    /// The whole command on a file of 500 columns
    Columns,
    /// A fit as a multiple of one plain loop over its data
    Bare,
    /// The seconds that models of several series take. It runs only when asked for
    Large,
    /// Regimes, realised variance and macro data against GARCH-t, and a copula against multiarch
    MoreModels,
    /// The Python package against arch, and on Dask workers. It runs only when asked for
    Python,
    /// Users' models against the built-in ones, and against numba. It runs only when asked for
    OwnModels,
}

impl Benchmark {
    const USUAL: [Self; 7] = [
        Self::Corpus,
        Self::Others,
        Self::Backtest,
        Self::Gaps,
        Self::Columns,
        Self::Bare,
        Self::MoreModels,
    ];
}

pub(crate) fn run(chosen: &[Benchmark]) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut peers = peers::Peers::default();
    for benchmark in if chosen.is_empty() { &Benchmark::USUAL } else { chosen } {
        match benchmark {
            Benchmark::Corpus => corpus::run(&mut peers)?,
            Benchmark::Others => others::run(&mut peers)?,
            Benchmark::Backtest => backtest::run(&mut peers)?,
            Benchmark::Gaps => gaps::run()?,
            Benchmark::Columns => columns::run()?,
            Benchmark::Bare => bare::run()?,
            Benchmark::Large => large::run()?,
            Benchmark::MoreModels => more_models::run(&mut peers)?,
            Benchmark::Python => package::run("python")?,
            Benchmark::OwnModels => package::run("own-models")?,
        }
        println!();
    }
    Ok(())
}
