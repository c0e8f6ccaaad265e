//! The models outside the corpus that a peer also has.

use anyhow::Result;
use models::{Aparch, Dcc};

use super::peers::Peers;
use super::samples::{Cells, first};
use super::timing::{SKIPPED, best, fit_seconds, heading, row};

pub(super) fn run(peers: &mut Peers) -> Result<()> {
    let usd = Some(models::samples::ecb(&["USD"])?);
    // scivol takes some seconds for the largest, so that has a single run.
    let cases = [
        ("APARCH, against arch", Aparch::new(), usd, "arch APARCH", 3),
        (
            "DCC, N = 5, against scivol",
            Dcc::new(),
            first("dow30", 5, Cells::Percent)?,
            "scivol DCC",
            2,
        ),
        (
            "DCC, N = 30, against scivol",
            Dcc::new(),
            first("dow30", 30, Cells::Percent)?,
            "scivol DCC",
            1,
        ),
    ];
    heading(&["fit", "ms", "peer's ms", "peer's time over ours"]);
    for (name, model, data, job, runs) in cases {
        let Some(data) = data else {
            println!("| {name} | {SKIPPED} | | |");
            continue;
        };
        let [ours, theirs] =
            best(2, || Ok([fit_seconds(&model, &data, runs)?, peers.time(job, &data, runs)?]))?;
        row(name, [1e3 * ours, 1e3 * theirs, theirs / ours]);
    }
    Ok(())
}
