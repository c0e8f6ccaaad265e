//! The gain from a second core, for the whole command on a file of many columns.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};

use super::peers::succeed;
use super::{best, cases, figure};

const COLUMNS: usize = 500;
const ROWS: usize = 2500;

pub(super) fn run() -> Result<()> {
    let (root, data) = (crate::root(), cases::panel(COLUMNS, ROWS)?.context("no data")?);
    let (file, mut text) = (root.join("target/columns.csv"), data.series().join(",") + "\n");
    for t in 0..ROWS {
        let cells: Vec<_> = data.columns().map(|column| format!("{:.6}", column[t])).collect();
        text += &(cells.join(",") + "\n");
    }
    let build = ["build", "--quiet", "--release", "--workspace", "--target-dir", "target"];
    succeed(Command::new(env!("CARGO")).args(build).current_dir(root))?;
    std::fs::write(&file, text)?;
    println!("| {COLUMNS} columns | one thread, s | two threads, s | gain |\n|---|---|---|---|");
    for model in ["garch", "beta-t-egarch"] {
        let time = |threads| {
            let mut command = Command::new(root.join("target/release/scorevol"));
            command.arg("fit").arg(&file).args(["--json", "--model", model, "--threads", threads]);
            let clock = Instant::now();
            succeed(command.stdout(Stdio::null()).stderr(Stdio::null()))?;
            anyhow::Ok(clock.elapsed().as_secs_f64())
        };
        let [one, two] = best(20, || Ok([time("1")?, time("2")?]))?;
        println!("| `{model}` | {} | {} | {} |", figure(one), figure(two), figure(one / two));
    }
    Ok(())
}
