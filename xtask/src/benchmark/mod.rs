//! Benchmarks. Each takes its two sides in turns, and keeps the best time of each, since other work
//! on the machine only ever adds time.

mod bare;
mod cases;
mod cores;
mod peers;

use std::time::Instant;

use anyhow::{Result, ensure};
use models::{Data, Model, samples};

use cases::{Case, YARDSTICK};
use peers::Peers;

fn figure(x: f64) -> String {
    models::internal::significant(x, 3)
}

/// The least of each time, over the turns that begin within some seconds.
fn best(seconds: u64, mut turn: impl FnMut() -> Result<[f64; 2]>) -> Result<[f64; 2]> {
    let (clock, mut best) = (Instant::now(), [f64::MAX; 2]);
    while clock.elapsed().as_secs() < seconds {
        let times = turn()?;
        best = [0, 1].map(|side| best[side].min(times[side]));
    }
    Ok(best)
}

/// A short fit is repeated, since the other side has just emptied the cache.
fn fit_seconds(model: &Model, data: &Data) -> Result<f64> {
    let mut least = f64::MAX;
    for _ in 0..5 {
        let fit = model.fit(data)?;
        ensure!(fit.estimates().converged(), "{} did not converge", fit.title());
        least = least.min(fit.seconds());
        if least > 0.05 {
            break;
        }
    }
    Ok(least)
}

fn against_peers(cases: Vec<Case>) -> Result<()> {
    let (mut peers, usd) = (Peers::start()?, samples::ecb(&["USD"])?);
    println!("| fit | ms | peer | peer's ms | peer's time over ours |\n|---|---|---|---|---|");
    for Case { name, model, data, peer } in cases {
        let Some(data) = data else {
            println!("| {name} | skipped: its data are not in ../shared | | | |");
            continue;
        };
        let input = if peer == YARDSTICK { &usd } else { &data };
        let [theirs, ours] =
            best(3, || Ok([peers.time(peer, input)?, fit_seconds(&model, &data)?]))?;
        let [ours, theirs, ratio] = [1e3 * ours, 1e3 * theirs, theirs / ours].map(figure);
        println!("| {name} | {ours} | {peer} | {theirs} | {ratio} |");
    }
    println!();
    Ok(())
}

pub(crate) fn run(filter: Option<&str>) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let is_chosen =
        |name: &str| filter.map_or(!name.starts_with("large"), |filter| name.contains(filter));
    let cases: Vec<Case> = cases::all()?.into_iter().filter(|case| is_chosen(case.name)).collect();
    let [bare, cores] = ["bare", "cores"].map(is_chosen);
    ensure!(bare || cores || !cases.is_empty(), "no benchmark has that in its name");
    if !cases.is_empty() {
        against_peers(cases)?;
    }
    if bare {
        bare::run()?;
    }
    if cores {
        cores::run()?;
    }
    Ok(())
}
