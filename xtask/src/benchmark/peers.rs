//! The Python peers, in a virtual environment under `target/`.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use models::Data;

use super::timing::SHORTEST_TURN;

const PACKAGES: [&str; 3] = ["arch==9.0.0", "multiarch==0.2.0", "scivol==0.3.0"];

/// Python is started when it is first needed.
#[derive(Default)]
pub(super) struct Peers(Option<Python>);

struct Python {
    folder: PathBuf,
    process: Child,
    answers: BufReader<ChildStdout>,
}

pub(super) fn succeed(command: &mut Command) -> Result<()> {
    ensure!(
        command.status().with_context(|| format!("cannot run {command:?}"))?.success(),
        "{command:?} failed"
    );
    Ok(())
}

impl Peers {
    /// The seconds that the fastest of some runs of a job in `peers.py` takes on these data.
    pub(super) fn time(&mut self, job: &str, data: &Data, runs: usize) -> Result<f64> {
        let python = match &mut self.0 {
            Some(python) => python,
            absent => absent.insert(Python::start()?),
        };
        python.time(job, data, runs)
    }
}

impl Python {
    fn start() -> Result<Self> {
        let folder = crate::root().join("target/peers");
        let interpreter = folder.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" });
        if !interpreter.exists() {
            succeed(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
        }
        succeed(
            Command::new(&interpreter)
                .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"])
                .args(PACKAGES),
        )?;
        let one_thread = ["OMP", "OPENBLAS", "MKL", "NUMBA"]
            .map(|library| (format!("{library}_NUM_THREADS"), "1"));
        let mut command = Command::new(interpreter);
        command
            .arg(crate::root().join("xtask/peers.py"))
            .envs(one_thread)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = command.spawn()?;
        let answers = BufReader::new(process.stdout.take().context("no pipe from Python")?);
        Ok(Self { folder, process, answers })
    }

    fn time(&mut self, job: &str, data: &Data, runs: usize) -> Result<f64> {
        let row = |t: usize| {
            data.columns().map(|column| column[t].to_string()).collect::<Vec<_>>().join(",") + "\n"
        };
        let file = self.folder.join("returns.csv");
        std::fs::write(&file, (0..data.len()).map(row).collect::<String>())?;
        writeln!(
            self.process.stdin.as_mut().context("no pipe to Python")?,
            "{job}\t{runs}\t{SHORTEST_TURN}\t{}",
            file.display()
        )?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        answer.trim().parse().with_context(|| format!("{job} failed"))
    }
}

impl Drop for Python {
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        _ = self.process.wait();
    }
}
