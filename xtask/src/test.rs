//! `cargo xtask test`: the tests of Rust, and those of Python in an environment under `target/`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Language {
    Rust,
    Python,
}

pub(crate) fn succeed(command: &mut Command) -> Result<()> {
    let status = command.current_dir(crate::root()).status();
    let status = status.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Builds the package and installs it as a user would, beside what pip's `arguments` name. It gives
/// the interpreter.
pub(crate) fn python_with_package(arguments: &[&str]) -> Result<PathBuf> {
    let folder = crate::root().join("target/python");
    let (system, own) =
        if cfg!(windows) { ("python", "Scripts/python.exe") } else { ("python3", "bin/python") };
    let python = folder.join(own);
    if !python.exists() {
        succeed(Command::new(system).args(["-m", "venv"]).arg(&folder))
            .context("this needs Python 3.10 or later, with its module venv")?;
    }
    let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "."];
    eprintln!("building the Python package into {}", folder.display());
    succeed(Command::new(&python).args(install).args(arguments))?;
    Ok(python)
}

pub(crate) fn run(only: Option<Language>) -> Result<()> {
    if only != Some(Language::Python) {
        succeed(Command::new(env!("CARGO")).args(["test", "--release", "--workspace"]))?;
    }
    if only != Some(Language::Rust) {
        let python = python_with_package(&["--requirement", "crates/python/requirements.txt"])?;
        succeed(Command::new(python).args(["-m", "pytest", "--quiet"]))?;
    }
    Ok(())
}
