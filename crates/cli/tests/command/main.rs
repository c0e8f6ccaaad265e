//! The binary, run as a user would.

mod cases;
#[cfg(unix)]
mod examples;
mod files;
mod reference;
mod risk;
mod saved;
mod usage;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(self.out.lines().next().unwrap_or_else(|| panic!("{}", self.err)))
            .unwrap()
    }

    #[track_caller]
    fn number(&self, key: &str) -> f64 {
        self.json()[key].as_f64().unwrap()
    }

    #[track_caller]
    fn fails(&self, status: i32, cause: &str) {
        assert!(
            self.status == status && self.err.contains(cause),
            "status {}: {}",
            self.status,
            self.err
        );
    }
}

/// The folder whose `data` holds the built-in files.
fn built_in() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../model-core")
}

/// The data that may not be redistributed.
fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared")
}

fn run_in(folder: &Path, arguments: &str, input: &[u8]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_scorevol"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

fn run(arguments: &str) -> Run {
    run_in(&built_in(), arguments, b"")
}

fn pipe(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    run_in(&built_in(), arguments, input.as_ref())
}
