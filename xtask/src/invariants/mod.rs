//! Rules that need no reference value, tried on random models, options, windows and missing values.

mod agreement;
mod check;
mod draw;
mod invariance;
mod missing;
mod nested;
mod options;
mod sample;
mod soundness;
mod tally;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use estimation::monte_carlo::stream;
use models::Kind;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use rayon::prelude::*;

use crate::shared;
use check::{Check, Findings};
use draw::Draw;
use tally::Outcome;

/// The share of draws that get a backtest, which costs a second fit.
const BACKTESTED: f64 = 0.15;
/// The share that get one of the checks of the maximum, which costs another.
const REFITTED: f64 = 0.5;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The number of draws
    #[arg(long, default_value_t = 1000)]
    draws: u64,
    /// Chooses the draws
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of the first draw
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Only these models
    #[arg(long, value_delimiter = ',')]
    model: Vec<Kind>,
    /// Also list each draw's refusal, warnings and time
    #[arg(long)]
    list: bool,
    /// Write the first draw's window to this CSV file
    #[arg(long)]
    write: Option<PathBuf>,
}

/// Every cheap check, and up to two of those that fit again.
fn examine(draw: &Draw, random: &mut impl Rng, findings: &mut Findings) {
    let Some(fit) = soundness::fit(draw, findings) else { return };
    soundness::check_covariances(&fit, findings);
    agreement::check(draw, &fit, random.random_bool(BACKTESTED), findings);

    let mut refits = invariance::refits(draw, random);
    refits.extend(nested::refit(draw, random));
    if let Some(refit) = refits.choose(random)
        && random.random_bool(REFITTED)
    {
        refit.check(&fit, findings);
    }
}

impl Arguments {
    fn play(&self, sources: &[shared::Returns], number: u64) -> Result<Outcome> {
        let clock = Instant::now();
        let mut random = stream(self.seed, number);
        let draw = Draw::new(sources, &self.model, &mut random);
        if let Some(path) = self.write.as_ref().filter(|_| number == self.first) {
            std::fs::write(path, draw.sample.csv())?;
        }

        let mut findings = Findings::default();
        let has_panicked =
            catch_unwind(AssertUnwindSafe(|| examine(&draw, &mut random, &mut findings))).is_err();
        let verdict = if has_panicked { Err("it panicked".into()) } else { Ok(()) };
        findings.record(Check::NoPanic, verdict);

        let kind = draw.specification.kind;
        for (check, problem) in findings.violations() {
            let seed = self.seed;
            println!(
                "{check}: {problem}\n  {draw}\n  \
                cargo xtask invariants --seed {seed} --first {number} --draws 1 --model {kind}"
            );
        }
        let seconds = clock.elapsed().as_secs_f64();
        findings.remarks.push(format!("{seconds:.3} s"));
        for remark in findings.remarks.iter().filter(|_| self.list) {
            println!("draw {number}, {}: {remark}", draw.specification);
        }
        Ok(Outcome { kind, findings, seconds })
    }

    pub(crate) fn run(self) -> Result<()> {
        let sources = shared::dated_returns()?;
        let numbers = self.first..self.first.saturating_add(self.draws);
        let outcomes = numbers.into_par_iter().map(|number| self.play(&sources, number));
        tally::report(&outcomes.collect::<Result<Vec<_>>>()?)
    }
}
