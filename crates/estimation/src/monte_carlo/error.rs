//! What can go wrong with an experiment's files and shards.

use std::path::PathBuf;

/// Why an experiment cannot be run or merged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This file cannot be read or written.
    #[error("{path}: {1}", path = .0.display())]
    Io(PathBuf, #[source] std::io::Error),
    /// This file is damaged, unfinished or from another experiment. The text says which.
    #[error("{path} {1}", path = .0.display())]
    Journal(PathBuf, String),
    /// A shard does not exist, is missing or is given twice.
    #[error("{0}")]
    Shard(String),
}
