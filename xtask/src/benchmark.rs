//! Fits timed against a peer, in turns, on one thread.

use std::time::Instant;

use anyhow::{Result, ensure};
use models::*;

use crate::peers::Peers;
use crate::shared::File;

/// The peer's job that stands in where no peer has the model. It runs on the dollar's returns.
const YARDSTICK: &str = "scivol GARCH-t";

struct Case {
    name: &'static str,
    model: Model,
    /// Absent if it is in `../shared`, and that is not there.
    data: Option<Data>,
    peer: &'static str,
}

fn cases() -> Result<Vec<Case>> {
    let shared = |name: &str, count, are_prices| {
        File::read(&format!("data/{name}.csv")).map(|file| file.data(count, are_prices)).transpose()
    };
    let usd = || samples::ecb(&["USD"]).map(Some);
    let case = |name, model, data, peer| Case { name, model, data, peer };
    Ok(vec![
        case("GARCH", Garch::new(), usd()?, "scivol GARCH"),
        case("GARCH-t", Garch::new().dist(Dist::T), usd()?, YARDSTICK),
        case("GJR-t", Gjr::new().dist(Dist::T), usd()?, "scivol GJR-t"),
        case("EGARCH", Egarch::new(), usd()?, "scivol EGARCH"),
        case("APARCH", Aparch::new(), usd()?, "arch APARCH"),
        case("Beta-t-EGARCH", BetaTEgarch::new(), usd()?, YARDSTICK),
        case(
            "GARCH-t, 276 gaps",
            Garch::new().dist(Dist::T),
            shared("ecb_gaps", 1, true)?,
            YARDSTICK,
        ),
    ])
}

pub(crate) fn run(filter: &str) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let (mut peers, usd) = (Peers::start()?, samples::ecb(&["USD"])?);
    println!("| fit | ms | peer | peer's ms | peer's time over ours |\n|---|---|---|---|---|");
    for Case { name, model, data, peer } in
        cases()?.into_iter().filter(|case| case.name.contains(filter))
    {
        let Some(data) = data else {
            println!("| {name} | skipped: its data are not in ../shared | | | |");
            continue;
        };
        // The best of many turns, since other work on the machine only ever adds time.
        let (clock, mut ours, mut theirs) = (Instant::now(), f64::MAX, f64::MAX);
        while clock.elapsed().as_secs() < 3 {
            theirs = theirs.min(peers.time(peer, if peer == YARDSTICK { &usd } else { &data })?);
            for _ in 0..if ours < 0.01 { 5 } else { 1 } {
                let fit = model.fit(&data)?;
                ensure!(fit.estimates().converged(), "{name} did not converge");
                ours = ours.min(fit.seconds());
            }
        }
        let figure = |x: f64| significant(x, 3);
        println!(
            "| {name} | {} | {peer} | {} | {} |",
            figure(1e3 * ours),
            figure(1e3 * theirs),
            figure(theirs / ours)
        );
    }
    Ok(())
}
