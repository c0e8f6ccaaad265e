//! A backtest of GARCH-t with daily refits, against a loop that fits and forecasts with arch.

use std::time::Instant;

use anyhow::Result;
use models::{Dist, Garch};

use super::peers::Peers;
use super::samples::{self, Cells};
use super::timing::{SKIPPED, best, figure, heading};

const WINDOW: usize = 1000;
/// arch's whole loop takes minutes, so it is timed on one day in this many. Those days also show whether
/// the backtest's forecast is that of a fit from scratch.
const STRIDE: usize = 60;

pub(super) fn run(peers: &mut Peers) -> Result<()> {
    let Some(returns) = samples::percent_returns("sp500", "SP500RET", Cells::Decimal)? else {
        println!("The backtest is {SKIPPED}");
        return Ok(());
    };
    let model = Garch::new().dist(Dist::T);
    let mut days = Vec::new();
    let [ours] = best(3, || {
        let clock = Instant::now();
        let tested = model.backtest(WINDOW).refit_every(1).run(&returns)?;
        let seconds = clock.elapsed().as_secs_f64();
        days = tested.days().to_vec();
        Ok([seconds])
    })?;

    let mut sampled = Vec::new();
    let mut largest_difference = 0.0_f64;
    for (first, day) in days.iter().enumerate().step_by(STRIDE) {
        let window = samples::named([returns[first..first + WINDOW].to_vec()])?;
        sampled.push(peers.time("arch VaR", &window, 2)?);
        let from_scratch = model.fit(&window)?.next_volatility()[0];
        largest_difference = largest_difference.max((day.volatility / from_scratch - 1.0).abs());
    }
    let theirs = sampled.iter().sum::<f64>() / sampled.len() as f64 * days.len() as f64;
    heading(&[
        "backtest",
        "s",
        &format!("a loop over arch, s, from every {STRIDE}th day"),
        "arch's time over ours",
        "largest relative difference from a fresh fit's volatility",
    ]);
    let [ours, theirs, ratio] = [ours, theirs, theirs / ours].map(figure);
    let count = days.len();
    println!("| {count} daily refits | {ours} | {theirs} | {ratio} | {largest_difference:.0e} |");
    Ok(())
}
