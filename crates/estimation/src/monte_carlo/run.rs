//! Runs the replications, each on its own random stream.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use rand::SeedableRng;
use rayon::prelude::*;

use super::error::Error;
use super::experiment::{Experiment, Outcome};
use super::journal::Journal;
use super::results::Results;

/// The random stream of one replication.
pub type Stream = rand_chacha::ChaCha8Rng;

/// Stream number `index` of a seed.
pub fn stream(seed: u64, index: u64) -> Stream {
    let mut stream = Stream::seed_from_u64(seed);
    stream.set_stream(index);
    stream
}

impl Experiment {
    /// Runs the replications on rayon's threads.
    pub fn run(&self, replicate: impl Fn(&mut Stream) -> Outcome + Sync) -> Result<Results, Error> {
        self.run_remaining(BTreeMap::new(), None, &|_, _| {}, &replicate)
    }

    /// Runs the replications that the file does not hold yet, and appends each as it finishes.
    /// `progress` is called with the number of finished replications and their total.
    pub fn resume(
        &self,
        file: &Path,
        progress: impl Fn(usize, usize) + Sync,
        replicate: impl Fn(&mut Stream) -> Outcome + Sync,
    ) -> Result<Results, Error> {
        let (journal, finished) = Journal::open(file, self)?;
        self.run_remaining(finished, Some(journal), &progress, &replicate)
    }

    fn run_remaining(
        &self,
        finished: BTreeMap<usize, Outcome>,
        journal: Option<Journal>,
        progress: &(dyn Fn(usize, usize) + Sync),
        replicate: &(dyn Fn(&mut Stream) -> Outcome + Sync),
    ) -> Result<Results, Error> {
        let remaining: Vec<usize> =
            self.indices().filter(|index| !finished.contains_key(index)).collect();
        progress(finished.len(), self.indices().len());
        let shared = Mutex::new((finished, journal));
        remaining.into_par_iter().with_max_len(1).try_for_each(|index| {
            let outcome = replicate(&mut stream(self.seed(), index as u64));
            let outcome: Outcome =
                outcome.into_iter().map(|value| value.filter(|value| value.is_finite())).collect();
            let (finished, journal) =
                &mut *shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            if let Some(journal) = journal {
                journal.append(&(index, &outcome))?;
            }
            finished.insert(index, outcome);
            progress(finished.len(), self.indices().len());
            Ok(())
        })?;
        let (finished, _) = shared.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        Ok(Results { experiment: self.clone(), outcomes: finished.into_values().collect() })
    }
}
