//! The file of finished replications: a JSON line for the experiment, then one for each replication.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::error::Error;
use super::experiment::{Experiment, Outcome};

pub(super) struct Journal {
    file: File,
    path: PathBuf,
}

fn io(path: &Path) -> impl Fn(std::io::Error) -> Error {
    |source| Error::Io(path.to_owned(), source)
}

pub(super) struct Contents {
    pub(super) experiment: Experiment,
    pub(super) finished: BTreeMap<usize, Outcome>,
    /// The length in bytes of the complete lines.
    length: u64,
}

/// Reads a journal. A last line that an interruption cut short is left out.
pub(super) fn read(path: &Path) -> Result<Contents, Error> {
    let bytes = std::fs::read(path).map_err(io(path))?;
    let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let mut lines = bytes[..whole].split_inclusive(|&byte| byte == b'\n');
    let damaged = |line: usize| {
        move |_| {
            Error::Journal(
                path.to_owned(),
                format!("line {line} is not part of an experiment's journal"),
            )
        }
    };
    let experiment =
        serde_json::from_slice(lines.next().unwrap_or_default()).map_err(damaged(1))?;
    let finished = lines.zip(2..).map(|(text, line)| {
        serde_json::from_slice::<(usize, Outcome)>(text).map_err(damaged(line))
    });
    Ok(Contents { experiment, finished: finished.collect::<Result<_, _>>()?, length: whole as u64 })
}

/// Checks that a file belongs to the expected experiment.
pub(super) fn expect(path: &Path, expected: &Experiment, found: &Experiment) -> Result<(), Error> {
    if found == expected {
        return Ok(());
    }
    Err(Error::Journal(path.to_owned(), format!("belongs to {found}, not to {expected}")))
}

impl Journal {
    /// Opens or creates the journal, and returns it with the replications that it already holds.
    pub(super) fn open(
        path: &Path,
        experiment: &Experiment,
    ) -> Result<(Self, BTreeMap<usize, Outcome>), Error> {
        let file = File::options().create(true).append(true).open(path).map_err(io(path))?;
        let mut journal = Self { file, path: path.to_owned() };
        if journal.file.metadata().map_err(io(path))?.len() == 0 {
            journal.append(experiment)?;
        }
        let Contents { experiment: found, finished, length } = read(path)?;
        expect(path, experiment, &found)?;
        journal.file.set_len(length).map_err(io(path))?;
        Ok((journal, finished))
    }

    pub(super) fn append(&mut self, record: &impl serde::Serialize) -> Result<(), Error> {
        let line = serde_json::to_string(record).map_err(std::io::Error::from);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes())).map_err(io(&self.path))
    }
}
