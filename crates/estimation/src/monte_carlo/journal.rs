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

/// The experiment, its finished replications, and the length of the whole lines. A last line that an
/// interruption cut short is left out.
pub(super) fn read(path: &Path) -> Result<(Experiment, BTreeMap<usize, Outcome>, u64), Error> {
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
    Ok((experiment, finished.collect::<Result<_, _>>()?, whole as u64))
}

pub(super) fn expect(path: &Path, expected: &Experiment, found: &Experiment) -> Result<(), Error> {
    if found == expected {
        return Ok(());
    }
    Err(Error::Journal(path.to_owned(), format!("belongs to {found}, not to {expected}")))
}

impl Journal {
    pub(super) fn open(
        path: &Path,
        experiment: &Experiment,
    ) -> Result<(Self, BTreeMap<usize, Outcome>), Error> {
        let file = File::options().create(true).append(true).open(path).map_err(io(path))?;
        let mut journal = Self { file, path: path.to_owned() };
        if journal.file.metadata().map_err(io(path))?.len() == 0 {
            journal.append(experiment)?;
        }
        let (found, finished, whole) = read(path)?;
        expect(path, experiment, &found)?;
        journal.file.set_len(whole).map_err(io(path))?;
        Ok((journal, finished))
    }

    pub(super) fn append(&mut self, record: &impl serde::Serialize) -> Result<(), Error> {
        let line = serde_json::to_string(record).map_err(std::io::Error::from);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes())).map_err(io(&self.path))
    }
}
