//! Regimes, realised variance, macro data and copulas, each on the data of its reference fit.

use anyhow::Result;
use models::Kind;

use super::peers::Peers;
use super::samples::{Cells, first, named};
use super::timing::{SKIPPED, best, fit_seconds, heading, row};
use crate::shared::{model, with_column};

pub(super) fn run(peers: &mut Peers) -> Result<()> {
    let own = |kind| Ok::<_, anyhow::Error>(with_column(kind)?.map(|(_, data)| data));
    let cases = [
        ("ms-garch mean=zero", first("dem2gbp", 1, Cells::Percent)?),
        ("realised-garch mean=zero", own(Kind::RealisedGarch)?),
        ("garch-midas lags=36", own(Kind::GarchMidas)?),
    ];
    heading(&["fit", "ms", "GARCH-t's ms", "ours over GARCH-t's"]);
    for (name, data) in cases {
        let Some(data) = data else {
            println!("| `{name}` | {SKIPPED} | | |");
            continue;
        };
        let returns = named(data.columns().map(<[f64]>::to_vec))?;
        let (own, plain) = (model(name)?, model("garch dist=t")?);
        let [ours, garch] =
            best(2, || Ok([fit_seconds(&own, &data, 2)?, fit_seconds(&plain, &returns, 3)?]))?;
        row(&format!("`{name}`"), [1e3 * ours, 1e3 * garch, ours / garch]);
    }
    println!();
    heading(&["fit", "ms", "multiarch's ms", "its time over ours"]);
    let (name, copula) =
        ("t copula DCC with t margins, N = 5", model("dcc copula dist=t margin-dist=t")?);
    let Some(data) = first("dow30", 5, Cells::Percent)? else {
        println!("| {name} | {SKIPPED} | | |");
        return Ok(());
    };
    let [ours, theirs] = best(2, || {
        Ok([fit_seconds(&copula, &data, 2)?, peers.time("multiarch copula", &data, 2)?])
    })?;
    row(name, [1e3 * ours, 1e3 * theirs, theirs / ours]);
    Ok(())
}
