//! The Python package. `package.py` does the timing, since the whole Python call is what counts.

use std::process::Command;

use anyhow::Result;

use crate::test::{python_with_package, succeed};

pub(super) fn run(name: &str) -> Result<()> {
    let python = python_with_package(&["arch==9.0.0", "dask[distributed]", "numba"])?;
    let one_thread =
        ["OMP", "OPENBLAS", "MKL"].map(|library| (format!("{library}_NUM_THREADS"), "1"));
    succeed(Command::new(python).args(["xtask/package.py", name]).envs(one_thread))
}
