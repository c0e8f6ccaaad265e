//! Reproducible simulation studies.
//!
//! Each replication has its own random stream, so results do not depend on the number of threads, on
//! sharding, or on interruptions.
//!
//! ```
//! use estimation::monte_carlo::Experiment;
//! use estimation::monte_carlo::rand::RngExt;
//!
//! // Is the larger of two uniform draws a biased estimate of the upper limit 1?
//! let experiment = Experiment::new("maximum", 4000, 1);
//! let results = experiment.run(|rng| vec![Some(rng.random::<f64>().max(rng.random()))])?;
//! let bias = results.bias(0, 1.0);
//! assert!((bias.value().unwrap() + 1.0 / 3.0).abs() < 4.0 * bias.mc_error().unwrap());
//! # Ok::<(), estimation::monte_carlo::Error>(())
//! ```

mod journal;
mod summary;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rand::SeedableRng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use journal::Journal;
/// The version of `rand` that a [`Stream`] works with.
pub use rand;
pub use summary::Summary;

/// The random stream of one replication.
pub type Stream = rand_chacha::ChaCha8Rng;

/// What a replication returns: its numbers, with `None` for each that a failed fit left missing.
pub type Outcome = Vec<Option<f64>>;

/// Stream number `index` of a seed.
pub fn stream(seed: u64, index: u64) -> Stream {
    let mut stream = Stream::seed_from_u64(seed);
    stream.set_stream(index);
    stream
}

/// Why an experiment cannot be run or merged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This file cannot be read or written.
    #[error("{path}: {1}", path = .0.display())]
    Io(PathBuf, #[source] std::io::Error),
    /// A file is damaged, unfinished or from another experiment, for this reason.
    #[error("{path} {1}", path = .0.display())]
    Journal(PathBuf, String),
    /// A shard does not exist, is missing or is given twice.
    #[error("{0}")]
    Shard(String),
}

impl Error {
    fn shard((index, count): (usize, usize), problem: &str) -> Self {
        Self::Shard(format!("shard {index}/{count} {problem}"))
    }
}

/// A number of replications from one seed, or one shard of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Experiment {
    name: String,
    replications: usize,
    seed: u64,
    shard: (usize, usize),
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

    fn indices(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        (self.shard.0.saturating_sub(1)..self.replications).step_by(self.shard.1.max(1))
    }

    /// Runs the replications on rayon's threads.
    pub fn run(&self, replicate: impl Fn(&mut Stream) -> Outcome + Sync) -> Result<Results, Error> {
        self.run_remaining(BTreeMap::new(), None, |_, _| {}, replicate)
    }

    /// Runs the replications that the file does not hold yet, and appends each as it finishes.
    /// `progress` is told how many are done, and of how many.
    pub fn resume(
        &self,
        file: &Path,
        progress: impl Fn(usize, usize) + Sync,
        replicate: impl Fn(&mut Stream) -> Outcome + Sync,
    ) -> Result<Results, Error> {
        let (journal, finished) = Journal::open(file, self)?;
        self.run_remaining(finished, Some(journal), progress, replicate)
    }

    fn run_remaining(
        &self,
        finished: BTreeMap<usize, Outcome>,
        journal: Option<Journal>,
        progress: impl Fn(usize, usize) + Sync,
        replicate: impl Fn(&mut Stream) -> Outcome + Sync,
    ) -> Result<Results, Error> {
        let remaining: Vec<usize> =
            self.indices().filter(|index| !finished.contains_key(index)).collect();
        progress(finished.len(), self.indices().len());
        let shared = Mutex::new((finished, journal));
        remaining.into_par_iter().with_max_len(1).try_for_each(|index| {
            let outcome = replicate(&mut stream(self.seed, index as u64));
            let outcome: Outcome =
                outcome.into_iter().map(|value| value.filter(|value| value.is_finite())).collect();
            let (finished, journal) =
                &mut *shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            journal.iter_mut().try_for_each(|journal| journal.append(&(index, &outcome)))?;
            finished.insert(index, outcome);
            progress(finished.len(), self.indices().len());
            Ok(())
        })?;
        let finished = shared.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).0;
        Ok(Results { experiment: self.clone(), outcomes: finished.into_values().collect() })
    }
}

/// The outcomes of an experiment, in the order of their replications.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    experiment: Experiment,
    outcomes: Vec<Outcome>,
}

impl Results {
    /// Joins the files of all shards into exactly what a single run gives. Shards that are missing,
    /// repeated, unfinished or from another experiment are refused.
    pub fn merge(files: &[PathBuf]) -> Result<Self, Error> {
        let (mut shards, mut outcomes) = (std::collections::BTreeSet::new(), BTreeMap::new());
        let mut first: Option<Experiment> = None;
        for path in files {
            let (found, finished, _) = journal::read(path)?;
            let first = first.get_or_insert_with(|| found.clone());
            let index = found.shard.0;
            journal::expect(
                path,
                &Experiment { shard: (index, first.shard.1), ..first.clone() },
                &found,
            )?;
            if !shards.insert(index) {
                return Err(Error::shard(found.shard, "is given twice"));
            }
            if !found.indices().eq(finished.keys().copied()) {
                let (done, due) = (finished.len(), found.indices().len());
                let problem = format!(
                    "has {done} of its {due} replications. Run that shard again to finish it"
                );
                return Err(Error::Journal(path.clone(), problem));
            }
            outcomes.extend(finished);
        }
        let count = first.as_ref().map_or(1, |first| first.shard.1);
        match (first, (1..=count).find(|index| !shards.contains(index))) {
            (Some(first), None) => Ok(Self {
                experiment: Experiment { shard: (1, 1), ..first },
                outcomes: outcomes.into_values().collect(),
            }),
            (_, index) => Err(Error::shard((index.unwrap_or(1), count), "is missing")),
        }
    }

    /// The experiment.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// Each replication's numbers.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }
}
