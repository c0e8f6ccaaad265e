//! The whole command on a file of many columns, reading included, on one thread and on two.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::Result;

use super::peers::succeed;
use super::samples::panel;
use super::timing::{best, heading, row};

const COLUMNS: usize = 500;
const ROWS: usize = 2500;

pub(super) fn run() -> Result<()> {
    let root = crate::root();
    let file = root.join("target/columns.csv");
    let data = panel(COLUMNS, ROWS)?;
    let mut text = data.series().join(",") + "\n";
    for t in 0..ROWS {
        let cells: Vec<_> = data.columns().map(|column| format!("{:.6}", column[t])).collect();
        text += &(cells.join(",") + "\n");
    }
    let build = ["build", "--quiet", "--release", "--workspace", "--target-dir", "target"];
    succeed(Command::new(env!("CARGO")).args(build).current_dir(root))?;
    std::fs::write(&file, text)?;
    let title = format!("`fit --json` on {COLUMNS} columns of {ROWS} rows");
    heading(&[&title, "one thread, s", "two threads, s", "gain"]);
    for model in ["garch", "beta-t-egarch"] {
        let time = |threads| {
            let mut command = Command::new(root.join("target/release/scorevol"));
            command.arg("fit").arg(&file).args(["--json", "--model", model, "--threads", threads]);
            let clock = Instant::now();
            succeed(command.stdout(Stdio::null()).stderr(Stdio::null()))?;
            anyhow::Ok(clock.elapsed().as_secs_f64())
        };
        let [one, two] = best(5, || Ok([time("1")?, time("2")?]))?;
        row(&format!("`{model}`"), [one, two, one / two]);
    }
    Ok(())
}
