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
    /// Its number, from 1, and the number of shards.
    pub(super) shard: (usize, usize),
}

impl std::fmt::Display for Experiment {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { name, replications, seed, shard: (index, count) } = self;
        write!(
            f,
            "shard {index}/{count} of {name} with {replications} replications and seed {seed}"
        )
    }
}

impl Experiment {
    /// The name guards against mixing the files of different experiments.
    pub fn new(name: &str, replications: usize, seed: u64) -> Self {
        Self { name: name.to_owned(), replications, seed, shard: (1, 1) }
    }

    /// Keeps every `count`-th replication. Shards are numbered from 1.
    pub fn shard(self, index: usize, count: usize) -> Result<Self, Error> {
        if !(1..=count).contains(&index) {
            return Err(Error::shard((index, count), "does not exist: shards are numbered from 1"));
        }
        Ok(Self { shard: (index, count), ..self })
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
    pub(super) fn as_shard(&self, shard: (usize, usize)) -> Self {
        Self { shard, ..self.clone() }
    }

    pub(super) fn indices(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        (self.shard.0.saturating_sub(1)..self.replications).step_by(self.shard.1.max(1))
    }
}
