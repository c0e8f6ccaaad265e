//! The default search against the exhaustive one, on random windows of real series.

use std::time::Instant;

use anyhow::{Result, ensure};
use estimation::monte_carlo::stream;
use models::{Data, Model};
use rand::RngExt;
use rayon::prelude::*;

use crate::shared;

const LENGTHS: [usize; 5] = [250, 250, 500, 1000, 2500];
/// The default search misses if its log-likelihood is lower by more than this.
const TOLERANCE: f64 = 0.01;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Windows for each model
    #[arg(long, default_value_t = 300)]
    windows: u64,
    /// Only the series whose names contain this, such as ecb/ or /MRK
    #[arg(long, default_value = "")]
    series: String,
    /// These models in place of the usual ones, each such as "gjr dist=t"
    #[arg(long)]
    model: Vec<String>,
    /// Chooses the windows
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// List each miss
    #[arg(long)]
    list: bool,
}

/// The log-likelihood, or −∞ if there is no fit, and the seconds that it took.
fn timed_fit(model: &Model, data: &Data) -> (f64, f64) {
    let clock = Instant::now();
    let value = model.fit(data).map_or(f64::NEG_INFINITY, |fit| fit.log_likelihood());
    (value, clock.elapsed().as_secs_f64())
}

struct Match {
    shortfall: f64,
    /// The logarithm of the exhaustive search's time over the default's.
    ln_saving: f64,
}

impl Arguments {
    fn play(&self, name: &str, model: &Model, series: &[(String, Data)], index: u64) -> Match {
        let mut random = stream(self.seed, index);
        let (source, data) = &series[random.random_range(0..series.len())];
        let length = LENGTHS[random.random_range(0..LENGTHS.len())].min(data.len());
        let first = random.random_range(0..=data.len() - length);
        let window = data.window(first..first + length);
        let (best, slow) = timed_fit(&model.clone().exhaustive(), &window);
        let (reached, quick) = timed_fit(model, &window);
        let shortfall = if best > reached { best - reached } else { 0.0 };
        if self.list && shortfall > TOLERANCE {
            println!("{name}, {source}, {length} from row {first}: {shortfall:.3} short");
        }
        Match { shortfall, ln_saving: (slow / quick).ln() }
    }

    pub(crate) fn run(self) -> Result<()> {
        let mut series = shared::daily_returns()?;
        series.retain(|(name, _)| name.contains(&self.series));
        ensure!(!series.is_empty(), "no series has that in its name");
        let mut names: Vec<&str> = self.model.iter().map(String::as_str).collect();
        if names.is_empty() {
            names = shared::one_series_models();
        }
        println!(
            "| model | windows | missed | worst miss | times as fast |\n|---|---|---|---|---|"
        );
        let mut all = Vec::new();
        for (number, name) in (0..).zip(names) {
            let model = shared::model(name)?;
            let indices = number * self.windows..(number + 1) * self.windows;
            let matches: Vec<_> =
                indices.into_par_iter().map(|i| self.play(name, &model, &series, i)).collect();
            print_row(&format!("`{name}`"), &matches);
            all.extend(matches);
        }
        let missed = print_row("all", &all);
        ensure!(200 * missed <= all.len(), "the default search missed on more than 0.5%");
        Ok(())
    }
}

/// Returns the number of misses.
fn print_row(name: &str, matches: &[Match]) -> usize {
    let count = matches.len();
    let missed = matches.iter().filter(|one| one.shortfall > TOLERANCE).count();
    let worst = matches.iter().map(|one| one.shortfall).fold(0.0, f64::max);
    let saving = (matches.iter().map(|one| one.ln_saving).sum::<f64>() / count as f64).exp();
    println!("| {name} | {count} | {missed} | {worst:.2} | {saving:.1} |");
    missed
}
