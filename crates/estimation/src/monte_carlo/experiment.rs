//! Which replications an experiment has.

use serde::{Deserialize, Serialize};

use super::error::Error;

/// What a replication returns: its numbers, with `None` for each that a failed fit left missing.
pub type Outcome = Vec<Option<f64>>;

/// A number of replications from one seed, or one shard of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Experiment {
    name: String,
    replications: usize,
    seed: u64,
    pub(super) shard: Shard,
}

/// One of several equal shares of the replications. A journal stores it as `[index, count]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[usize; 2]", into = "[usize; 2]")]
pub(super) struct Shard {
    /// Numbered from 1.
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, count: 1 };

    pub(super) fn error(self, problem: &str) -> Error {
        Error::Shard(format!("shard {}/{} {problem}", self.index, self.count))
    }
}

impl From<[usize; 2]> for Shard {
    fn from([index, count]: [usize; 2]) -> Self {
        Self { index, count }
    }
}

impl From<Shard> for [usize; 2] {
    fn from(shard: Shard) -> Self {
        [shard.index, shard.count]
    }
}

impl std::fmt::Display for Experiment {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { name, replications, seed, shard: Shard { index, count } } = self;
        write!(
            f,
            "shard {index}/{count} of {name} with {replications} replications and seed {seed}"
        )
    }
}

impl Experiment {
    /// An experiment of one shard. The name guards against mixing the files of different
    /// experiments.
    pub fn new(name: &str, replications: usize, seed: u64) -> Self {
        Self { name: name.to_owned(), replications, seed, shard: Shard::WHOLE }
    }

    /// Keeps every `count`-th replication. Shards are numbered from 1.
    pub fn shard(self, index: usize, count: usize) -> Result<Self, Error> {
        if !(1..=count).contains(&index) {
            return Err(Shard { index, count }.error("does not exist: shards are numbered from 1"));
        }
        Ok(Self { shard: Shard { index, count }, ..self })
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of replications in all shards together.
    pub fn replications(&self) -> usize {
        self.replications
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The same experiment, as another shard.
    pub(super) fn as_shard(&self, shard: Shard) -> Self {
        Self { shard, ..self.clone() }
    }

    /// The numbers of the replications in this shard.
    pub(super) fn indices(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        (self.shard.index.saturating_sub(1)..self.replications).step_by(self.shard.count.max(1))
    }
}
