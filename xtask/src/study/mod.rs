//! The papers' studies. Each is one file that says what a replication is and which cells it fills.

mod bekk_wald;
mod bootstrap;
mod egas;
mod egas_stocks;
mod gap_rules;
mod misprint;
mod missing_prices;
mod moments;
mod outliers;
mod page;
mod plain_em;
mod regimes;
mod score_factor;
mod sector_panel;
mod sectors;
mod t_location;
mod tools;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use estimation::monte_carlo::{Experiment, Outcome, Results, Stream};
use indicatif::{ProgressBar, ProgressStyle};

use page::{Cell, Page, Section};

const STUDIES: [Study; 12] = [
    missing_prices::STUDY,
    gap_rules::STUDY,
    moments::STUDY,
    outliers::STUDY,
    bekk_wald::STUDY,
    bootstrap::STUDY,
    regimes::STUDY,
    sectors::STUDY,
    t_location::STUDY,
    score_factor::STUDY,
    egas::STUDY,
    egas_stocks::STUDY,
];

struct Study {
    name: &'static str,
    title: &'static str,
    /// The default number. Zero if nothing is random.
    replications: usize,
    replicate: fn(&mut Stream) -> Outcome,
    page: fn(&Results) -> Result<Page>,
}

#[derive(clap::Args)]
pub(crate) struct Output {
    /// Print a JSON line for each cell, not the page
    #[arg(long)]
    json: bool,
    /// Where the pages go [default: docs/studies]
    #[arg(long, value_name = "FOLDER")]
    pages: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The study, or `all`
    #[arg(value_parser = STUDIES.iter().map(|study| study.name).chain(["all"]).collect::<Vec<_>>())]
    name: String,
    /// [default: those of the page in docs/studies]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    replications: Option<u32>,
    /// [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Run share I of N, counted from 1, and print the name of its file for `merge`
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with_all = ["json", "pages"])]
    shard: Option<(usize, usize)>,
    /// Where finished replications are kept [default: target/studies]
    #[arg(long, value_name = "FOLDER")]
    journals: Option<PathBuf>,
    /// Results are the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    #[command(flatten)]
    output: Output,
}

fn shard(text: &str) -> Result<(usize, usize)> {
    let (index, count) = text.split_once('/').context("expected I/N")?;
    Ok((index.parse()?, count.parse()?))
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build_global()?;
        for study in
            STUDIES.iter().filter(|study| [study.name, "all"].contains(&self.name.as_str()))
        {
            if study.replications == 0
                && self.name != "all"
                && (self.replications.is_some() || self.seed.is_some())
            {
                eprintln!(
                    "note: nothing in {} is random, so replications and seed do not change it",
                    study.name
                );
            }
            self.run_one(study)?;
        }
        Ok(())
    }

    fn run_one(&self, study: &Study) -> Result<()> {
        let replications = self
            .replications
            .filter(|_| study.replications > 0)
            .map_or(study.replications, |count| count as usize);
        let (seed, (index, count)) = (self.seed.unwrap_or(1), self.shard.unwrap_or((1, 1)));
        let experiment = Experiment::new(study.name, replications, seed).shard(index, count)?;
        let folder = self.journals.clone().unwrap_or(crate::root().join("target/studies"));
        std::fs::create_dir_all(&folder)?;
        let file =
            folder.join(format!("{}-r{replications}-s{seed}-{index}-of-{count}.jsonl", study.name));

        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left")?;
        let bar = ProgressBar::new(0).with_style(style).with_message(study.name);
        let progress = |done: usize, total: usize| {
            let is_first = bar.length() == Some(0);
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            if is_first {
                bar.reset_eta();
            }
        };
        let results = experiment.resume(&file, progress, study.replicate)?;
        bar.finish_and_clear();
        if self.shard.is_some() {
            println!("{}", file.display());
            return Ok(());
        }
        page::publish(study, &results, &self.output)?;
        // A journal that outlived its run would hide later changes to the code.
        Ok(std::fs::remove_file(file)?)
    }
}

pub(crate) fn merge(files: &[PathBuf], output: &Output) -> Result<()> {
    let results = Results::merge(files)?;
    match STUDIES.iter().find(|study| study.name == results.experiment().name()) {
        Some(study) => page::publish(study, &results, output),
        None => bail!("there is no study {}", results.experiment().name()),
    }
}
