//! Fits of the dollar's rate with one price in 25 missing, against the same fits with none missing.

use anyhow::Result;
use models::{BetaTEgarch, Dist, Egarch, Garch};

use super::samples::{Cells, first};
use super::timing::{SKIPPED, best, fit_seconds, heading, row};

const RUNS: usize = 3;

pub(super) fn run() -> Result<()> {
    let Some(broken) = first("ecb_gaps", 1, Cells::Prices)? else {
        println!("The fit with gaps is {SKIPPED}");
        return Ok(());
    };
    let whole = models::samples::ecb(&["USD"])?;
    heading(&["fit", "no gaps, ms", &format!("{} gaps, ms", broken.gaps()), "ratio"]);
    for (name, model) in [
        ("GARCH-t", Garch::new().dist(Dist::T)),
        ("EGARCH", Egarch::new()),
        ("Beta-t-EGARCH", BetaTEgarch::new()),
    ] {
        let [without, with] = best(1, || {
            Ok([fit_seconds(&model, &whole, RUNS)?, fit_seconds(&model, &broken, RUNS)?])
        })?;
        row(name, [1e3 * without, 1e3 * with, with / without]);
    }
    Ok(())
}
