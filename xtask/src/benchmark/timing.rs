//! Clocks, and how their readings are printed.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use models::{Data, Model};

pub(super) const SKIPPED: &str = "skipped: its data are not in ../shared";

/// A core that has been idle takes tens of milliseconds to reach its speed, so every side's runs go on for
/// at least this many seconds.
pub(super) const SHORTEST_TURN: f64 = 0.1;

pub(super) fn figure(x: f64) -> String {
    models::internal::significant(x, 3)
}

/// Prints the head of a Markdown table.
pub(super) fn heading(titles: &[&str]) {
    println!("| {} |\n|{}", titles.join(" | "), "---|".repeat(titles.len()));
}

/// Prints a row of figures under its name.
pub(super) fn row(name: &str, figures: impl IntoIterator<Item = f64>) {
    println!("| {name} | {} |", figures.into_iter().map(figure).collect::<Vec<_>>().join(" | "));
}

/// The least of each time, over the turns that begin within some seconds.
pub(super) fn best<const N: usize>(
    seconds: u64,
    mut turn: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let clock = Instant::now();
    let mut best = turn()?;
    while clock.elapsed().as_secs() < seconds {
        for (best, time) in best.iter_mut().zip(turn()?) {
            *best = best.min(time);
        }
    }
    Ok(best)
}

/// The seconds of the fastest of some runs: the whole call, with its standard errors and its warnings.
pub(super) fn fit_seconds(model: &Model, data: &Data, runs: usize) -> Result<f64> {
    let (mut least, mut done, turn) = (f64::MAX, 0, Instant::now());
    while done < runs || turn.elapsed().as_secs_f64() < SHORTEST_TURN {
        done += 1;
        let clock = Instant::now();
        let fit = model.fit(data)?;
        black_box(fit.warnings());
        least = least.min(clock.elapsed().as_secs_f64());
        ensure!(fit.estimates().converged(), "{} did not converge", fit.title());
    }
    Ok(least)
}
